"""Moved."""

from prover.render.chart import *  # noqa: F403
