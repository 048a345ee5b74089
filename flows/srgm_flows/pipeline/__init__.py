"""The stages of a run as plain functions, which hand their results on through a work folder."""
