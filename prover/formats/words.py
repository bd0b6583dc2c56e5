"""Terms and rules as they are written, before any name is resolved."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from prover.rewriting.system import Relation


class Word(NamedTuple):
    """A token, with the offset at which it starts."""

    type: str
    text: str
    at: int


Tree = Word | list[Any]
"""A term as written: a name, or a list of a name and the trees of its arguments."""


class WrittenCondition(NamedTuple):
    left: Tree
    right: Tree
    relation: Relation | None = None
    """None leaves it to the file's condition type."""


class WrittenRule(NamedTuple):
    lhs: Tree
    rhs: Tree
    conditions: Sequence[WrittenCondition] = ()
    cost: int = 1
    otherwise: bool = False

    @property
    def trees(self) -> list[Tree]:
        """ℓ, r, a₁, b₁, …"""
        return [self.lhs, self.rhs, *(tree for c in self.conditions for tree in (c.left, c.right))]


def root(tree: Tree) -> Word:
    return tree if isinstance(tree, Word) else tree[0]
