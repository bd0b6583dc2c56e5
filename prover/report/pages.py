"""Moved."""

from prover.render.pages import *  # noqa: F403
