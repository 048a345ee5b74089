"""Seeded generators of simulated tracker exports."""
