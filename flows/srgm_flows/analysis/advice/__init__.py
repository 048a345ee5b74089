"""Release lines: which are maintained, when they settle, and which release to run."""
