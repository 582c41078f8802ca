"""Where a procedure's locals are at each point: in SSA values, in slots of the root stack, or in both.

A pointer is written to a slot only when it must live across a possible collection, keeps that slot for as long as
it can, and is read back only when it is next used.
"""

from __future__ import annotations

from dataclasses import field

from mlc.backend.codegen.prototypes import type_of
from mlc.backend.llvm.memory import MemoryWriter
from mlc.backend.llvm.text import BasicBlock
from mlc.frontend.base.nodes import node
from mlc.middle.stack import ir as s
from mlc.runtime.base.layout import WORD

ROOT_STACK = "%roots"

Place = tuple[str | None, int | None]  # the SSA value and the slot


@node
class Edge:
    """An open block that is to branch somewhere, with the state at its end."""

    block: BasicBlock
    heap: str
    places: dict[s.Variable, Place]


@node
class LoopHead:
    block: BasicBlock
    phis: dict[s.Variable | None, int] = field(default_factory=dict)  # lines of the block; None is the heap pointer


def _moves(variable: s.Variable, value: str | None) -> bool:
    return variable.form is s.Form.VALUE and (value is None or value[0] == "%")


class Frame:
    def __init__(self, out: MemoryWriter, heap: str) -> None:
        self._out = out
        self.heap = heap
        self._places: dict[s.Variable, Place] = {}
        self._cleared: set[int] = set()

    def set(self, variable: s.Variable, value: str) -> None:
        self._places[variable] = value, None

    def get(self, variable: s.Variable) -> str:
        value, slot = self._places[variable]
        if value is None:
            assert slot is not None
            value = self._out.load(self._out.offset(ROOT_STACK, slot * WORD), "root")
            self._places[variable] = value, slot
        return value

    def take(self, variable: s.Variable) -> str:
        value = self.get(variable)
        del self._places[variable]
        return value

    def edge(self, block: BasicBlock, live: s.Live) -> Edge:
        places = self._places
        return Edge(block, self.heap, {variable: places[variable] for variable in live})

    def resume(self, edge: Edge) -> None:
        self._out.block, self.heap, self._places, self._cleared = edge.block, edge.heap, edge.places, set()

    def in_registers(self, live: s.Live) -> list[s.Variable]:
        return [variable for variable in live if self._places[variable][0] is not None]

    def _spill(self, variables: list[s.Variable]) -> None:
        taken = {slot for _, slot in self._places.values()}
        free = (slot for slot in range(len(self._places)) if slot not in taken)
        for variable in variables:
            value, slot = self._places[variable]
            if value is not None and _moves(variable, value):
                if slot is None:
                    slot = next(free)
                    self._out.store(self._out.offset(ROOT_STACK, slot * WORD), value, "root")
                self._places[variable] = None, slot

    def save(self, live: s.Live) -> str:
        """Readies the frame for a collection, and gives the top of the root stack."""
        self._places = {variable: self._places[variable] for variable in live}
        self._spill(list(live))
        taken = {slot for _, slot in self._places.values() if slot is not None}
        top = max(taken, default=-1) + 1
        holes = set(range(top)) - taken
        for slot in sorted(holes - self._cleared):
            self._out.store(self._out.offset(ROOT_STACK, slot * WORD), "0", "root")
        self._cleared = holes
        return self._out.offset(ROOT_STACK, top * WORD)

    def merge(self, edges: list[Edge]) -> None:
        """Goes on in a block that these edges lead to."""
        if len(edges) == 1:
            return self.resume(edges[0])
        joined = Edge(self._out.new_block(), "", {})
        for variable, first in edges[0].places.items():
            places = [edge.places[variable] for edge in edges]
            slot = first[1] if all(each == first[1] for _, each in places) else None
            if slot is not None and any(value is None for value, _ in places):
                joined.places[variable] = None, slot
                continue
            values = []
            for edge, (value, _) in zip(edges, places, strict=True):
                if value is None:
                    self.resume(edge)
                values.append(value or self.get(variable))
            joined.places[variable] = self._phi(joined.block, type_of(variable.form), edges, values), slot
        joined.heap = self._phi(joined.block, "ptr", edges, [edge.heap for edge in edges])
        for edge in edges:
            edge.block.lines.append(f"br label %{joined.block.label}")
        self.resume(joined)

    def _phi(self, block: BasicBlock, type_: str, edges: list[Edge], values: list[str]) -> str:
        if values.count(values[0]) == len(values):
            return values[0]
        name = self._out.new_name()
        sources = ", ".join(f"[ {value}, %{edge.block.label} ]" for value, edge in zip(values, edges, strict=True))
        block.lines.append(f"{name} = phi {type_} {sources}")
        return name

    def enter_loop(self, loop: s.LoopSummary) -> LoopHead:
        """What the loop leaves alone waits in slots, unless the loop reads it and only a full nursery moves it."""
        head, collects = LoopHead(self._out.new_block()), loop.reserves or loop.calls_collector
        fixed = [each for each, (value, _) in self._places.items() if each not in loop.assigned and _moves(each, value)]
        carried = [each for each in fixed if each in loop.read] if collects and not loop.calls_collector else []
        if collects:
            self._spill([each for each in fixed if loop.calls_collector or each not in loop.read])
        changing = {
            each: self.get(each) for each in (*carried, *(each for each in self._places if each in loop.assigned))
        }

        def phi(key: s.Variable | None, type_: str, first: str) -> str:
            name, head.phis[key] = self._out.new_name(), len(head.block.lines)
            head.block.lines.append(f"{name} = phi {type_} [ {first}, %{self._out.block.label} ]")
            return name

        for variable, value in changing.items():
            slot = None if variable in loop.assigned else self._places[variable][1]
            self._places[variable] = phi(variable, type_of(variable.form), value), slot
        if self.heap:
            self.heap = phi(None, "ptr", self.heap)
        self._out.jump(head.block)
        self._out.block, self._cleared = head.block, set()
        return head

    def repeat(self, head: LoopHead) -> None:
        for variable, line in head.phis.items():
            value = self.get(variable) if variable else self.heap
            head.block.lines[line] += f", [ {value}, %{self._out.block.label} ]"
        self._out.jump(head.block)
