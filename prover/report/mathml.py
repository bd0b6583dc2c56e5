"""Moved."""

from prover.render.mathml import *  # noqa: F403
