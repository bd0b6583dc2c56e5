"""All techniques, by the side that they bound. Importing this loads none of them."""

from collections.abc import Mapping

from prover.search import contracts, interpretations, lower, matchbounds
from prover.search.options import Declaration, Side

DECLARATIONS: Mapping[Side, tuple[Declaration, ...]] = {
    "upper": (
        *contracts.DECLARATIONS,
        *interpretations.DECLARATIONS,
        *matchbounds.DECLARATIONS,
        Declaration("nonrecursive", "prover.search.nonrecursive"),
    ),
    "lower": lower.DECLARATIONS,
}
