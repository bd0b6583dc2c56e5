"""Moved."""

from prover.render.latex import *  # noqa: F403
