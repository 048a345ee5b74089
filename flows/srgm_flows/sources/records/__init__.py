"""A tracker's JSON record as a row of the issue schema, whether it came from a server or a file.

A malformed record raises ValueError.
"""
