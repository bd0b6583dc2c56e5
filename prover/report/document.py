"""Moved."""

from prover.render.document import *  # noqa: F403
