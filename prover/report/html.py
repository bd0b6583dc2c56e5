"""Moved."""

from prover.render.html import *  # noqa: F403
