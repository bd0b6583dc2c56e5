"""The search for lower bounds. Importing this package loads none of its techniques."""

from prover.search.options import Choice, Count, Declaration, Switch

DECLARATIONS = (
    Declaration("loops", "prover.search.lower.loops", (Count("work", 100, 1, 1_000_000),)),
    Declaration(
        "inputs",
        "prover.search.lower.worst_inputs",
        (Choice("evaluation", "eager", ("eager", "lazy")), Count("work", 1000, 1, 1_000_000)),
    ),
    Declaration(
        "lemmas",
        "prover.search.lower.lemmas",
        (
            Choice("evaluation", "eager", ("eager", "lazy")),
            Switch("contrary", False),
            Count("work", 500, 1, 1_000_000),
        ),
    ),
)
