"""The search for contracts. docs/strategies.md explains its options."""

from prover.search.options import Choice, Count, Declaration, Switch

DECLARATIONS = (
    Declaration(
        "contracts",
        "prover.search.contracts.technique",
        (
            Choice(
                "measures",
                "fields",
                ("size", "fields", "fine", "maxima", "positions", "emptiness", "keys"),
            ),
            Choice("cases", "flags", ("flags", "roots")),
            Count("degree", 3, 0, 6),
            Switch("tolls", False),
        ),
    ),
)
