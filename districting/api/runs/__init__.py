"""Requests as runs keep them, and earlier runs as the source of criteria."""
