"""The command line. Each command is a call of the Python API."""
