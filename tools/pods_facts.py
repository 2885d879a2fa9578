"""Decide the three local facts on which the proof of `pods` rests; docs/proofs.md states them.

Each claim is put to a SAT solver as a search for a counterexample among all ways to make the nodes
near one pod object or not. The controls drop an assumption, and must find one.

The exit status is 1 if any search ends otherwise than expected. Needs python-sat.
"""

import argparse
import itertools
import sys
from collections.abc import Iterable, Iterator
from typing import Literal

from pysat.card import CardEnc  # type: ignore[import-untyped]
from pysat.solvers import Cadical153  # type: ignore[import-untyped]

Node = tuple[int, int, int]
Side = Literal[1, -1]

SIDES: tuple[Side, Side] = (1, -1)
ORIGIN: Node = (0, 0, 0)
CORNERS: list[Node] = [ORIGIN, (1, 1, 0), (1, 0, 1), (0, 1, 1)]
DIRECTIONS: list[Node] = [
    (x, y, z) for x, y, z in itertools.product((-1, 0, 1), repeat=3) if abs(x) + abs(y) + abs(z) == 2
]

# Detours stay within so many steps of the pod at the origin, and the hole-width rule is used so far out.
DETOUR_REACH = 2
RULE_REACH = 4

# The size of tests/objects/pit.txt, which defeats `pods`.
SMALLEST_FAILURE = 13


def add(a: Node, b: Node) -> Node:
    return (a[0] + b[0], a[1] + b[1], a[2] + b[2])


def neighbours(node: Node) -> set[Node]:
    return {add(node, direction) for direction in DIRECTIONS}


def within(steps: int, centres: Iterable[Node]) -> set[Node]:
    nodes = set(centres)
    for _ in range(steps):
        nodes |= {neighbour for node in nodes for neighbour in neighbours(node)}
    return nodes


def mates(node: Node) -> set[Node]:
    """The other three nodes of its pod."""
    x, y, z = node
    return {add((x - x % 2, y - y % 2, z - z % 2), corner) for corner in CORNERS} - {node}


class Formula:
    """Clauses about an unknown object. Each method that gives an `int` gives a literal."""

    def __init__(self) -> None:
        self.clauses: list[list[int]] = []
        self.variables: dict[object, int] = {}
        self.object_variables: set[int] = set()

    def variable(self, name: object) -> int:
        return self.variables.setdefault(name, len(self.variables) + 1)

    def all(self, *literals: int) -> int:
        name = frozenset(literals)
        if name not in self.variables:
            result = self.variable(name)
            self.clauses += [[-result, literal] for literal in literals]
            self.clauses.append([result, *(-literal for literal in literals)])
        return self.variables[name]

    def any(self, literals: Iterable[int]) -> int:
        return -self.all(*(-literal for literal in literals))

    def require(self, *alternatives: int) -> None:
        self.clauses.append(list(alternatives))

    def is_object(self, node: Node) -> int:
        variable = self.variable(("object", node))
        self.object_variables.add(variable)
        return variable

    def in_layer(self, node: Node) -> int:
        return self.all(-self.is_object(node), self.any(map(self.is_object, neighbours(node))))

    def is_lone(self, node: Node) -> int:
        return self.all(self.in_layer(node), *(-self.in_layer(mate) for mate in mates(node)))

    def is_paired(self, node: Node) -> int:
        return self.all(self.in_layer(node), -self.is_lone(node))

    def share_object(self, a: Node, b: Node) -> int:
        return self.any(map(self.is_object, neighbours(a) & neighbours(b)))

    def on_side(self, node: Node, side: Side) -> int:
        """The solver picks a side for each node. Two sets that no detour joins can be on different ones."""
        return side * self.variable(("side", node))

    def has_sure_paired_neighbour(self, node: Node, side: Side) -> int:
        return self.any(
            self.all(self.is_paired(other), self.share_object(node, other), self.on_side(other, side))
            for other in neighbours(node)
        )

    def require_hole_width(self, region: set[Node]) -> None:
        for node in region:
            for other in within(2, [node]) - within(1, [node]):
                self.require(-self.is_object(node), -self.is_object(other), self.share_object(node, other))

    def require_detours(self, region: set[Node], *, sure_steps_only: bool = False) -> None:
        """Adjacent paired nodes of the region are on the same side."""
        for a in region:
            for b in neighbours(a) & region:
                joined = [self.is_paired(a), self.is_paired(b)]
                if sure_steps_only and b not in mates(a):
                    joined.append(self.share_object(a, b))
                self.require(-self.all(*joined), self.on_side(a, -1), self.on_side(b, 1))

    def require_at_most(self, object_nodes: int) -> None:
        """This must come last, since it takes all further variables."""
        bound = CardEnc.atmost(sorted(self.object_variables), object_nodes, top_id=len(self.variables))
        self.clauses += bound.clauses

    def is_satisfiable(self, cases: list[int]) -> bool:
        """Whether the clauses can hold together with any of these literals."""
        with Cadical153(bootstrap_with=self.clauses) as solver:
            return any(solver.solve([case]) for case in cases)


def counterexample_exists(fact: int, *, hole_width: bool = True, sure_steps_only: bool = False) -> bool:
    """The pods repeat with period two, so it is enough to try each corner of one as the lone node."""
    formula = Formula()
    if hole_width:
        formula.require_hole_width(within(RULE_REACH, CORNERS))
    formula.require_detours(within(DETOUR_REACH, CORNERS), sure_steps_only=sure_steps_only)
    lone, touches = formula.is_lone, formula.has_sure_paired_neighbour
    if fact == 1:
        cases = [formula.all(lone(a), -touches(a, 1), -touches(a, -1)) for a in CORNERS]
    elif fact == 2:
        cases = [formula.all(lone(a), touches(a, 1), touches(a, -1)) for a in CORNERS]
    else:
        cases = [
            formula.all(lone(a), lone(b), formula.share_object(a, b), touches(a, 1), touches(b, -1))
            for a in CORNERS
            for b in neighbours(a)
        ]
    return formula.is_satisfiable(cases)


def stranded_node_exists(object_nodes: int) -> bool:
    """Whether a lone node can have neighbours in the layer, none of them paired.

    The symmetries of the pods take any node to any other, so the origin stands for all.
    """
    formula = Formula()
    formula.require(*map(formula.in_layer, neighbours(ORIGIN)))
    case = formula.all(formula.is_lone(ORIGIN), *(-formula.is_paired(node) for node in neighbours(ORIGIN)))
    formula.require_at_most(object_nodes)
    return formula.is_satisfiable([case])


def split_layer_may_exist(object_nodes: int) -> bool:
    """Whether the paired nodes may fall into two sides, although each lone node touches one of them.

    Give a lone node the side of a paired neighbour, a sure one if it has any. The layer is connected
    by sure steps, so some object node then touches both sides. Let that be the origin.
    """
    formula = Formula()
    region = within(3, [ORIGIN])
    formula.require_detours(region | within(1, region))
    for node, side in itertools.product(region, SIDES):
        is_lone_here = formula.all(formula.is_lone(node), formula.on_side(node, side))
        paired = [formula.all(formula.is_paired(n), formula.on_side(n, side)) for n in neighbours(node)]
        formula.require(-is_lone_here, *paired)
        has_sure = formula.any(formula.has_sure_paired_neighbour(node, either) for either in SIDES)
        formula.require(-is_lone_here, -has_sure, formula.has_sure_paired_neighbour(node, side))
    touches_both = [
        formula.any(formula.all(formula.in_layer(n), formula.on_side(n, side)) for n in neighbours(ORIGIN))
        for side in SIDES
    ]
    case = formula.all(formula.is_object(ORIGIN), *touches_both)
    formula.require_at_most(object_nodes)
    return formula.is_satisfiable([case])


def fact_searches() -> Iterator[tuple[str, bool, bool]]:
    """Gives what was searched for, whether it was found, and whether it should be."""
    for fact in (1, 2, 3):
        yield f"counterexample to fact {fact}", counterexample_exists(fact), False
    for fact in (1, 2, 3):
        found = counterexample_exists(fact, hole_width=False)
        yield f"control: to fact {fact} without the hole-width rule", found, True
    for fact in (2, 3):
        found = counterexample_exists(fact, sure_steps_only=True)
        yield f"control: to fact {fact} if only sure steps join pods", found, True


def smallest_failure_searches() -> Iterator[tuple[str, bool, bool]]:
    fewer = SMALLEST_FAILURE - 1
    yield f"stranded lone node, with {fewer} object nodes or fewer", stranded_node_exists(fewer), False
    yield f"split layer, with {fewer} object nodes or fewer", split_layer_may_exist(fewer), False
    yield f"control: stranded lone node, with {fewer + 1}", stranded_node_exists(fewer + 1), True
    yield f"control: split layer, with {2 * fewer}", split_layer_may_exist(2 * fewer), True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "--smallest",
        action="store_true",
        help=f"show instead that no object of fewer than {SMALLEST_FAILURE} nodes defeats `pods`",
    )
    searches = smallest_failure_searches() if parser.parse_args().smallest else fact_searches()
    status = 0
    for sought, found, expected in searches:
        remark = "" if found == expected else "  UNEXPECTED"
        print(f"{sought:<60}{'found' if found else 'none'}{remark}", flush=True)
        status |= found != expected
    return status


if __name__ == "__main__":
    sys.exit(main())
