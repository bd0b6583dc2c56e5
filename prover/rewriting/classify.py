"""Which systems the theory covers.

Write a rule as b₀ → aₖ₊₁ ⇐ a₁ ≈ b₁, …, aₖ ≈ bₖ. In a CCTRS,
- b₀ is basic and b₁, …, bₖ are constructor terms,
- no two of b₀, …, bₖ share a variable, and
- Var(aᵢ) ⊆ Var(b₀, …, bᵢ₋₁) for 1 ≤ i ≤ k + 1.
In a strong CCTRS, b₀, …, bₖ are linear as well.

Full rewriting has a cost for a CCTRS, and for any system without conditions ("trs"). Innermost
evaluation has one for every system that meets the last of the three demands ("deterministic").
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from prover.rewriting.system import Rule, System
from prover.rewriting.terms import Term, is_linear, symbols, variables

Restriction = Literal[
    "lhs-not-basic",
    "pattern-not-constructor",
    "pattern-not-fresh",
    "not-deterministic",
    "compares",
    "otherwise",
]
Classification = Literal["strong-cctrs", "cctrs", "trs", "deterministic"]

_SHOWN = 5


class Violation(NamedTuple):
    rule: Rule
    restriction: Restriction
    reason: str
    remedy: str

    def __str__(self) -> str:
        rule = self.rule
        return f"rule {rule.number}: {self.reason}\n    {brief(rule)}\n    {self.remedy}."


class NotCCTRS(ValueError):
    """The system is outside the supported class. The message says why, and what to do."""


def classify(system: System) -> Classification:
    """Raises NotCCTRS if the system's cost model is not defined for it."""
    if is_cctrs(system):
        return "cctrs" if first_nonlinear(system) else "strong-cctrs"
    plain = not any(rule.conditions or rule.otherwise for rule in system.rules)
    undefined = [v for v in violations(system) if v.restriction == "not-deterministic"]
    if not undefined and plain:
        return "trs"
    if not undefined and system.evaluation == "innermost":
        return "deterministic"
    found = undefined if plain or system.evaluation == "innermost" else list(violations(system))
    lines = list(map(str, found[:_SHOWN]))
    if len(found) > _SHOWN:
        lines.append(f"and {len(found) - _SHOWN} more")
    if not undefined:
        lines.append("Innermost evaluation has a cost for this system as it is: use --innermost.")
    raise NotCCTRS("\n".join(lines))


def is_cctrs(system: System) -> bool:
    return next(violations(system), None) is None


def is_data(system: System, term: Term) -> bool:
    """Whether it is a ground constructor term."""
    return system.is_constructor_term(term) and not variables(term)


def first_nonlinear(system: System) -> tuple[Rule, Term] | None:
    """What keeps a CCTRS from being strong: a left-hand side or pattern, with its rule."""
    for rule in system.rules:
        for pattern in (rule.lhs, *(b for _, b in rule.conditions)):
            if not is_linear(pattern):
                return rule, pattern
    return None


def violations(system: System) -> Iterator[Violation]:
    for rule in system.rules:
        yield from _defined_in_patterns(system, rule)
        yield from _misplaced_variables(rule)
        if rule.otherwise:
            yield Violation(
                rule,
                "otherwise",
                "it applies only if the other rules fail, which full rewriting does not define",
                "Give it a condition that excludes the other rules",
            )


def brief(thing: object) -> str:
    """A term or rule, cut short if it would swamp a message."""
    text = str(thing)
    return text if len(text) <= 200 else f"{text[:200]}…"


def _defined_in_patterns(system: System, rule: Rule) -> Iterator[Violation]:
    def defined(*terms: Term) -> list[str]:
        return [f for f in symbols(*terms) if f in system.defined]

    for f in defined(*rule.lhs.args)[:1]:
        yield Violation(
            rule,
            "lhs-not-basic",
            f"the left-hand side is not basic: its arguments must be constructor terms, "
            f"but `{f}` is defined by rule {system.defined[f][0].number}",
            f"Match on the values that `{f}` returns; where `{f}` serves as data, "
            "give that use a constructor of its own",
        )
    for j, condition in enumerate(rule.conditions, 1):
        a, b = condition
        if condition.relation != "reduces":
            yield Violation(
                rule,
                "compares",
                f"condition {j} compares two values, which full rewriting does not define",
                _compare(f"eq({brief(a)}, {brief(b)})", "Write", condition.relation == "joins"),
            )
            continue
        for f in defined(b)[:1]:
            remedy = _compare(f"eq({brief(a)}, {brief(b)})", "To compare the values, write")
            if not defined(a):
                remedy = f"If `{f}` is the call to evaluate, swap the sides. {remedy}"
            yield Violation(
                rule,
                "pattern-not-constructor",
                f"the right side of condition {j} is not a constructor term: "
                f"`{f}` is defined by rule {system.defined[f][0].number}",
                remedy,
            )


def _misplaced_variables(rule: Rule) -> Iterator[Violation]:
    patterns = {
        j: [c.pattern] * (c.relation == "reduces") for j, c in enumerate(rule.conditions, 1)
    }
    binder = {x: j for j, own in patterns.items() for x in variables(*own)}
    bound = set(variables(rule.lhs))
    for j, (a, b) in enumerate(rule.conditions, 1):
        for x in [x for x in variables(a, *[b] * (not patterns[j])) if x not in bound][:1]:
            yield Violation(
                rule,
                "not-deterministic",
                f"condition {j} uses `{x}` before it is bound, so the rule is not deterministic",
                f"Move condition {binder[x]}, which binds `{x}`, before condition {j}"
                if binder.get(x, 0) > j
                else f"A comparison binds nothing. To bind `{x}`, use an oriented condition"
                if not patterns[j]
                else _bind(x, "the right side of an earlier condition"),
            )
        for x in [x for x in variables(*patterns[j]) if x in bound][:1]:
            yield Violation(
                rule,
                "pattern-not-fresh",
                f"the right side of condition {j} must have only fresh variables, "
                f"but `{x}` is already bound",
                _compare(f"eq({x}, {x}')", f"Put a new variable {x}' there and add"),
            )
        bound.update(variables(*patterns[j]))
    for x in [x for x in variables(rule.rhs) if x not in bound][:1]:
        yield Violation(
            rule,
            "not-deterministic",
            f"the right-hand side has the extra variable `{x}`, which nothing binds",
            _bind(x, "the right side of a condition"),
        )


def _compare(call: str, lead: str, equal: bool = True) -> str:
    result = "true" if equal else "false"
    return f"{lead} the condition {call} == {result}, with a new function eq that tests equality"


def _bind(x: Term, where: str) -> str:
    return f"Bind `{x}` in the left-hand side or in {where}; if it is a constant, declare it as one"
