"""Algorithms raced on one problem, with the same budget and several seeds."""
