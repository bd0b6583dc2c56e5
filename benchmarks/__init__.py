"""Measurements of the prover. None of them is a test."""
