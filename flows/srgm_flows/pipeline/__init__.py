"""The main job as plain functions: extract, count, analyse, publish."""
