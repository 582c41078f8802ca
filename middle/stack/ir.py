"""Stack code: the MSECD's instructions, grown to flat closures, calls of several arguments, handlers and thunks.

A procedure has an operand stack, which is empty between blocks, and a frame of locals for an environment. The dump
is the machine's own stack. Operands are pushed left to right, and a closure before its arguments.
"""

from __future__ import annotations

from dataclasses import field
from enum import Enum

from mlc.frontend.base.nodes import node
from mlc.frontend.core.ir import Constant
from mlc.frontend.core.primitives import Op
from mlc.middle.base.conventions import Effects


class Form(Enum):
    WORD = "word"  # an int, or an unboxed int64
    VALUE = "value"  # the collector must see it
    FLOAT = "float"  # unboxed


@node
class Variable:
    name: str
    form: Form
    is_global: bool = False


Live = tuple[Variable, ...]  # the locals that are read later


@node
class Push:
    constant: Constant | Procedure  # a number is unboxed; a procedure stands for its static closure


@node
class Load:
    variable: Variable


@node
class Store:
    variable: Variable | None  # None discards the value


@node
class Operate:
    op: Op
    count: int
    index: int
    live: Live | None = None  # set if it may collect


@node
class MakeClosure:
    code: Procedure
    count: int


@node
class Reserve:
    """Collects if the nursery is full. Whatever is allocated before the next call or loop then fits."""

    live: Live = ()
    is_poll: bool = False  # the limit may have been changed from outside


@node
class Call:
    callee: Procedure | None  # None applies a closure
    count: int
    live: Live | None = None  # set if it may collect


@node
class Force:
    """Enters a thunk that has not been evaluated."""

    live: Live = ()


MayCollect = Operate | Reserve | Call | Force
Instruction = Force | Push | Load | Store | Operate | MakeClosure | Reserve | Call


@node
class Goto:
    target: Block


@node
class Branch:
    cases: list[tuple[int, Block]]
    default: Block


@node
class TailCall:
    callee: Procedure | None
    count: int


@node
class Return:
    pass


@node
class Raise:
    pass


Exit = Goto | Branch | TailCall | Return | Raise


@node
class LoopSummary:
    assigned: set[Variable] = field(default_factory=set)
    read: set[Variable] = field(default_factory=set)
    reserves: bool = False
    calls_collector: bool = False  # other than by Reserve and Force, which seldom do


@node
class Block:
    instructions: list[Instruction] = field(default_factory=list)
    exit: Exit = field(default_factory=Raise)
    handler: Block | None = None  # where an exception raised here goes, within the procedure
    exception: Variable | None = None  # a handler starts with this set
    live: Live = ()
    loop: LoopSummary | None = None  # set on the block that a loop goes back to


@node
class Convention:
    """Shared by procedures that tail-call each other."""

    members: list[Procedure]
    generic: bool


@node
class Procedure:
    name: str
    parameters: list[Variable]
    result: Form
    effects: Effects
    convention: Convention
    noinline: bool
    is_cold: bool = False
    is_thunk: bool = False
    selects: int | None = None
    blocks: list[Block] = field(default_factory=list)  # only a loop goes backwards in this list


def successors(block: Block) -> list[Block]:
    exit_ = block.exit
    if isinstance(exit_, Branch):
        targets = [*(target for _, target in exit_.cases), exit_.default]
    else:
        targets = [exit_.target] if isinstance(exit_, Goto) else []
    return [*targets, block.handler] if block.handler else targets


def steps(procedure: Procedure) -> list[Instruction | Exit]:
    return [step for block in procedure.blocks for step in (*block.instructions, block.exit)]
