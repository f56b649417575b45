"""Existing plans, from columns, files, runs and Python objects."""
