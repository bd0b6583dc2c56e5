"""Strongly connected components, without recursion and in a repeatable order."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def components(graph: Mapping[Node, Iterable[Node]]) -> list[list[Node]]:
    """Each component comes after those that it reaches. Edges out of the graph are ignored."""
    number: dict[Node, int] = {}
    finished: set[Node] = set()
    open_nodes: list[Node] = []
    roots: list[int] = []
    found: list[list[Node]] = []
    path: list[tuple[Node | None, Iterator[Node]]] = [(None, iter(graph))]
    while path:
        node, successors = path[-1]
        for successor in successors:
            if successor not in graph or successor in finished:
                continue
            if successor not in number:
                number[successor] = len(open_nodes)
                roots.append(len(open_nodes))
                open_nodes.append(successor)
                path.append((successor, iter(graph[successor])))
                break
            while roots[-1] > number[successor]:
                roots.pop()
        else:
            path.pop()
            if node is not None and roots[-1] == number[node]:
                found.append(open_nodes[roots.pop() :])
                finished.update(found[-1])
                del open_nodes[number[node] :]
    return found


def reachable(graph: Mapping[Node, Iterable[Node]], start: Iterable[Node]) -> list[Node]:
    """The start nodes and all that they reach."""
    order = list(dict.fromkeys(start))
    seen = set(order)
    for node in order:
        for successor in graph.get(node, ()):
            if successor not in seen:
                seen.add(successor)
                order.append(successor)
    return order
