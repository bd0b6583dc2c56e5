"""Strategies, scheduling and worker processes."""
