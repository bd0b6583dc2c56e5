"""Delays in the arguments of a call, which a conjecture treats apart from their values."""

from collections.abc import Mapping

from prover.kernel.lower.counts import Count
from prover.kernel.lower.families import DELAYED, Application, Families, Node, delayed


def undelayed(families: Families, call: Node) -> tuple[Node, dict[int, Count]]:
    """The call on the values of its delayed arguments, and the cost of each."""
    if not (call.flags & DELAYED and isinstance(call, Application)):
        return call, {}
    parts = {i: later for i, arg in enumerate(call.args) if (later := delayed(arg))}
    args = tuple(parts[i][1] if i in parts else arg for i, arg in enumerate(call.args))
    return families.apply(call.symbol, args, call.tried), {i: own[0] for i, own in parts.items()}


def with_delays(families: Families, call: Node, costs: Mapping[int, Count]) -> Node:
    if not (costs and isinstance(call, Application)):
        return call
    args = (families.delay(costs.get(i, Count()), arg) for i, arg in enumerate(call.args))
    return families.apply(call.symbol, tuple(args), call.tried)
