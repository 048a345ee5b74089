"""Prefect flows: thin wrappers around the pipeline. Only commands that run one import this."""
