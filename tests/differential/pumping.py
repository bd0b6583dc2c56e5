"""Large start terms from small ones. On small terms a generous constant hides a wrong class."""

from prover.rewriting.replacement import RESULT
from prover.rewriting.terms import App, positions, replace_at, subterm_at


def pumped(dice, sorts, term, counts, whole):
    """For each count, the term with one context of each argument repeated so often. With `whole`,
    it is one context of the term itself."""
    if not isinstance(term, App):
        return []
    parts = [term] if whole else term.args
    choices = [_contexts(sorts, part) for part in parts]
    chosen = [dice.pick(own) if own else None for own in choices]
    found = []
    for count in counts if any(chosen) else ():
        larger = [_repeat(t, *c, count) if c else t for t, c in zip(parts, chosen, strict=True)]
        found.append(larger[0] if whole else App(term.symbol, tuple(larger)))
    return found


def _contexts(sorts, term):
    """Each as the position of its root, and from there that of its hole, of the same sort."""
    return [
        (p, (*q, i))
        for p, top in positions(term)
        for q, t in positions(top)
        if isinstance(t, App) and len(q) < 3
        for i, sort in enumerate(sorts.arguments(t.symbol))
        if sort == sorts.of[top.symbol, RESULT]
    ]


def _repeat(term, p, hole, count):
    context = inner = subterm_at(term, p)
    for _ in range(count):
        inner = replace_at(context, hole, inner)
    return replace_at(term, p, inner)
