"""One file a model, named after it and defining `MODEL`. Files in here are found by name."""
