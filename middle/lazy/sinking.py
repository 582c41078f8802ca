"""Sinking (floating inwards): makes each thunk and immutable block late, so that only the paths that use it pay.

    let y = delay (fib x) in    =>    if c then (let y = delay (fib x) in [y])
    if c then [y] else []             else []

Input:     a lazy program, with its occurrence counts up to date.
Output:    the same, changed in place.
Invariant: nothing moves into a loop or a function, where it might be made twice. Another thunk runs only once.
"""

from __future__ import annotations

from collections import defaultdict

from mlc.frontend.core.primitives import Op
from mlc.middle.anf import ir as a
from mlc.middle.anf.ir import Block, Var
from mlc.middle.lazy.selector_thunks import selection

Point = tuple[Block, int]  # before that statement, or before the ending
_MOST_NESTED = 6  # thunks that one may move into; each of them then captures all that it does


def _shares_tuple(thunk: a.Function) -> bool:
    """Such a selector stays early, where it lets the collector drop the other fields."""
    found = selection(thunk)
    return found is not None and isinstance(found[0], Var) and found[0].uses > 1


class _Sinking:
    def __init__(self) -> None:
        self.above: dict[Block, Point] = {}
        self.repeated: set[Block] = set()
        self.thunks: set[Block] = set()
        self.users: defaultdict[Var, list[a.Statement | a.Ending]] = defaultdict(list)
        self.points: dict[a.Statement | a.Ending, Point] = {}
        self.movable: list[tuple[a.Statement, Var]] = []  # each after those that it can use

    def survey(self, block: Block) -> None:
        for position, node in enumerate(a.nodes(block)):
            point = self.points[node] = block, position
            for atom in a.inputs(node):
                if type(atom) is Var:
                    self.users[atom].append(node)
            if isinstance(node, a.Functions):
                if (thunk := a.lone_thunk(node)) and not _shares_tuple(thunk):
                    self.movable.append((node, thunk.name))
                inner = [each.body for each in node.functions]
                self.repeated.update(each.body for each in node.functions if not each.is_thunk)
                self.thunks.update(each.body for each in node.functions if each.is_thunk)
            elif isinstance(node, a.Prim | a.Call):
                if isinstance(node, a.Prim) and node.op is Op.BLOCK:
                    self.movable.append((node, node.target))
                continue
            else:
                inner = [node.body] if isinstance(node, a.Join) else a.arms(node)
                self.repeated.update(inner if isinstance(node, a.Loop) else ())
            for each in inner:
                self.above[each] = point
                self.survey(each)

    def _path(self, point: Point, home: Block) -> list[Point]:
        """From `home` down towards the point, as far as is allowed."""
        path = [point]
        while point[0] is not home:
            is_repeated, point = point[0] in self.repeated, self.above[point[0]]
            if is_repeated:
                path.clear()
            path.append(point)
        return path[::-1]

    def latest(self, var: Var, home: Block) -> Point:
        first, *others = [self._path(self.points[user], home) for user in self.users[var]]
        for other in others:
            for depth, (one, two) in enumerate(zip(first, other, strict=False)):
                if one != two or one is first[-1] or two is other[-1] or first[depth + 1][0] is not other[depth + 1][0]:
                    first[depth:] = [(one[0], min(one[1], two[1]))]
                    break
        entered = [depth for depth, (block, _) in enumerate(first) if depth and block in self.thunks]
        return first[entered[_MOST_NESTED] - 1 if len(entered) > _MOST_NESTED else -1]


def sink_allocations(main: a.Function) -> None:
    sinking = _Sinking()
    sinking.survey(main.body)
    arrivals: defaultdict[Point, list[a.Statement]] = defaultdict(list)
    changed: dict[Block, None] = {}
    for statement, var in reversed(sinking.movable):
        home = sinking.points[statement][0]
        point = sinking.points[statement] = sinking.latest(var, home)
        if thunk := a.lone_thunk(statement):
            sinking.above[thunk.body] = point
        arrivals[point].append(statement)
        changed |= {home: None, point[0]: None}
    moved = {statement for statement, _ in sinking.movable}
    for block in changed:
        statements: list[a.Statement] = []
        for position, node in enumerate(a.nodes(block)):
            statements += reversed(arrivals.get((block, position), ()))
            if isinstance(node, a.Statement) and node not in moved:
                statements.append(node)
        block.statements = statements
