"""The compiled search. Nothing in here allocates memory or holds the interpreter lock."""
