"""The criteria as a user gives them, with their columns and files read."""
