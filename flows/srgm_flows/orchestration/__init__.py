"""Only the entry point that released deployments name."""
