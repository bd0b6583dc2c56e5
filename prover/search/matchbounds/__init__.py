"""The technique of match bounds. docs/strategies.md explains its options."""

from prover.search.options import Choices, Count, Declaration

SHARING = ("height", "rule", "pivot", "none")

DECLARATIONS = (
    Declaration(
        "matchbounds",
        "prover.search.matchbounds.bounded",
        (Choices("sharing", SHARING, SHARING), Count("work", 100, 1, 1_000_000)),
    ),
)
