"""One module a command, named after it and defining `command`.

Every module is imported for `srgm --help`, so each imports what it works with inside the function.
"""
