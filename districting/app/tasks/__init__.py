"""The work of the app, done in a process whose working folder is the project."""
