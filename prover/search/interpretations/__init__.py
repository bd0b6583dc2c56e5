"""The techniques that look for upper bounds. docs/strategies.md explains their options."""

from prover.search.options import Choice, Count, Declaration, Switch

RECIPE = Choice("recipe", "c", ("a", "b", "c"))
NARROW = Switch("narrow", False)

DECLARATIONS = (
    Declaration(
        "components",
        "prover.search.interpretations.components",
        (
            RECIPE,
            Choice(
                "sizes",
                "sorts",
                ("none", "nodes", "length", "depth", "sorts", "parts", "flags", "ranks"),
            ),
            Choice("growth", "polynomial", ("polynomial", "exponential", "rational", "beyond")),
            Count("degree", 3, 0, 6),
            Switch("pieces", False),
            Switch("together", False),
            NARROW,
        ),
    ),
    Declaration(
        "weights",
        "prover.search.interpretations.weights",
        (
            RECIPE,
            Count("sizes", 1, 0, 4),
            Count("degree", 1, 0, 5),
            Choice("growth", "polynomial", ("polynomial", "exponential")),
            Count("bits", 2, 1, 5),
            NARROW,
        ),
    ),
)
