"""Moved."""

from prover.render.text import *  # noqa: F403
