"""Each command's options, defined once for the command line, the configs and the Python API."""
