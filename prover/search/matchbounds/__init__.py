"""The technique of match bounds. docs/strategies.md explains its options."""

from prover.search.options import Choices, Count, Declaration

DECLARATIONS = (
    Declaration(
        "matchbounds",
        "prover.search.matchbounds.bounded",
        (
            Choices("sharing", ("height", "rule", "none"), ("height", "rule", "pivot", "none")),
            Count("work", 100, 1, 1_000_000),
        ),
    ),
)
