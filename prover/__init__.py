"""A complexity prover for conditional term rewriting."""
