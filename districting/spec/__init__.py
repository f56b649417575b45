"""Each option, declared once for the command line, the settings file and Python.

An option is a key of a `TypedDict`: its type is what Python takes, and its `Flag` is how it is
typed. Nothing here loads NumPy, so that `--help` is quick.
"""
