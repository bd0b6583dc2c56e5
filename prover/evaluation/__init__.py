"""Exact heights and engine runs. They share nothing with the proofs."""
