"""One module for each command: a function of the same name, and the `EXAMPLES` for its help."""
