"""The defaults and ranges of a run's limits."""

DEFAULT_TIMEOUT = 60.0
MOST_SECONDS = 1_000_000

DEFAULT_MEMORY = 4096
"""Megabytes for each worker."""
LEAST_MEMORY = 32
