"""The optimiser's IR: A-normal form with join points, and with unique names in place of indices.

A block is a list of statements and one ending. Nothing has a value: a result is passed by jumping to a label, and
returning is a jump to the function's own label. A handler covers the code written inside its Try, so a jump out of
one costs nothing. After closure conversion the same forms are used, but functions are no longer nested.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import field
from itertools import count

from mlc.frontend.base.nodes import node
from mlc.frontend.core.ir import Constant, Kind, kind_of_constant
from mlc.frontend.core.primitives import Op

NEVER_INLINED = 1 << 60  # the size of a function that has not been measured

next_serial = count().__next__


@node
class Var:
    name: str
    kind: Kind = Kind.UNKNOWN  # true of its value on every path; see casts.py
    origin: Prim | Function | None = None  # what made it, where that tells something
    serial: int = field(default_factory=next_serial)  # the order of creation
    uses: int = 0  # this and the next two are set by occurrence analysis
    projections: int = 0  # the uses that read an immutable field or the tag
    calls: Sequence[Call] = ()  # the uses that call it with just its own number of arguments
    is_global: bool = False
    unboxed: Kind | None = None  # FLOAT or INT64, if it holds the number itself
    eventual: Kind = Kind.UNKNOWN  # once it is forced. What may be a thunk has no `kind`.
    is_evaluated: bool = False  # known to be no thunk, whatever its kind
    is_polymorphic: bool = False  # its kind is only what its sources share, and they may be of several types


@node
class Code:
    """As a value, the static closure of a function that captures nothing."""

    function: Function


Atom = Var | Code | Constant


@node
class Label:
    name: str
    parameters: list[Var]


@node
class Prim:
    target: Var
    op: Op
    operands: list[Atom]
    index: int = 0


Ancestry = tuple[object, ...]  # the families of the functions whose inlined copies some code came from, oldest first


@node
class Call:
    target: Var
    function: Atom
    arguments: list[Atom]
    direct: Function | None = None  # set by closure conversion, in place of `function`
    ancestry: Ancestry = ()


@node
class Functions:
    functions: list[Function]
    recursive: bool = False


@node
class Join:
    """The label is in scope in the rest of the block."""

    label: Label
    body: Block


Statement = Prim | Call | Functions | Join


@node
class Jump:
    label: Label
    arguments: list[Atom]


@node
class Switch:
    subject: Atom
    cases: list[tuple[int, Block]]
    default: Block


@node
class Loop:
    """The label is in scope in its own body."""

    label: Label
    arguments: list[Atom]
    body: Block


@node
class Try:
    body: Block
    exception: Var
    handler: Block


@node
class Raise:
    exception: Atom


Ending = Jump | Switch | Loop | Try | Raise

_UNFINISHED = Raise(0)


@node
class Block:
    statements: list[Statement] = field(default_factory=list)
    ending: Ending = _UNFINISHED


@node
class Function:
    name: Var
    parameters: list[Var]
    body: Block = field(default_factory=Block)
    result: Label = field(default_factory=lambda: Label("return", [Var("result")]))
    size: int = NEVER_INLINED  # this and the next four are set by occurrence analysis
    has_loop: bool = False
    has_thunk: bool = False
    caller: Function | None = None  # one that calls it
    own_calls: Sequence[Call] | None = None  # its calls to itself; None if it also uses itself in another way
    generic: bool = False  # entered through a closure, which is then its first parameter
    is_thunk: bool = False  # it has no parameters, and runs when its name is first forced
    selects: int | None = None  # a thunk that only takes this field of the one value that it captures
    is_top_level: bool = False  # in the source, and what it refers to may be kept for the whole run
    is_outlined: bool = False  # it is a part of a long function, which LLVM must not put it back into
    is_vast: bool = False  # that function is so long that only its loops repay the time to optimise them
    family: object = field(default_factory=object)  # shared with every copy of it, in every round


def kind_of(atom: Atom) -> Kind:
    if isinstance(atom, Var):
        return atom.kind
    return Kind.FUNCTION if isinstance(atom, Code) else kind_of_constant(atom)


def fresh(var: Var) -> Var:
    return Var(
        var.name, var.kind, eventual=var.eventual, is_evaluated=var.is_evaluated, is_polymorphic=var.is_polymorphic
    )


def is_evaluated(atom: Atom) -> bool:
    return type(atom) is not Var or atom.is_evaluated or atom.kind is not Kind.UNKNOWN


def mark_evaluated(var: Var) -> Var:
    var.is_evaluated = True
    if var.kind is Kind.UNKNOWN:
        var.kind = var.eventual
    return var


def force(var: Var) -> Prim:
    return Prim(mark_evaluated(fresh(var)), Op.FORCE, [var])


def lone_thunk(statement: Statement | Ending) -> Function | None:
    """The thunk that it makes, if that is all, and the thunk does not refer to itself."""
    if isinstance(statement, Functions) and not statement.recursive and statement.functions[0].is_thunk:
        return statement.functions[0]
    return None


def evaluate_at_once(thunk: Function) -> Call:
    """Makes a plain function of the thunk, and gives the call that must follow it."""
    value, thunk.name, thunk.is_thunk = thunk.name, Var(thunk.name.name, Kind.FUNCTION), False
    value.origin, thunk.is_top_level = None, False
    return Call(mark_evaluated(value), thunk.name, [])


def escapes(function: Function) -> bool:
    return function.name.uses > len(function.name.calls)


def if_else(condition: Atom, then: Block, otherwise: Block) -> Switch:
    return Switch(condition, [(0, otherwise)], then)


def arms(ending: Ending) -> list[Block]:
    if isinstance(ending, Switch):
        return [*(block for _, block in ending.cases), ending.default]
    if isinstance(ending, Try):
        return [ending.body, ending.handler]
    return [ending.body] if isinstance(ending, Loop) else []


def inputs(node: Statement | Ending) -> list[Atom]:
    """The atoms that the node itself reads."""
    if isinstance(node, Prim):
        return node.operands
    if isinstance(node, Jump | Loop):
        return node.arguments
    if isinstance(node, Call):
        return [node.function, *node.arguments]
    if isinstance(node, Switch):
        return [node.subject]
    return [node.exception] if isinstance(node, Raise) else []


def replace_inputs(node: Statement | Ending, atoms: list[Atom]) -> None:
    if isinstance(node, Prim):
        node.operands = atoms
    elif isinstance(node, Jump | Loop):
        node.arguments = atoms
    elif isinstance(node, Call):
        node.function, *node.arguments = atoms
    elif isinstance(node, Switch):
        [node.subject] = atoms
    elif isinstance(node, Raise):
        [node.exception] = atoms


def outputs(node: Statement | Ending) -> list[Var]:
    """The variables that the node binds in its own function."""
    if isinstance(node, Prim | Call):
        return [node.target]
    if isinstance(node, Join | Loop):
        return node.label.parameters
    if isinstance(node, Functions):
        return [function.name for function in node.functions]
    return [node.exception] if isinstance(node, Try) else []


def nodes(block: Block) -> list[Statement | Ending]:
    return [*block.statements, block.ending]


def blocks(body: Block, skipping: type[Try | Loop] | None = None) -> Iterator[Block]:
    """The blocks of one function, outermost first, less the bodies of `skipping`."""
    pending = [body]
    while pending:
        block = pending.pop()
        yield block
        pending += [statement.body for statement in block.statements if isinstance(statement, Join)]
        inner = arms(block.ending)
        pending += inner[1:] if type(block.ending) is skipping else inner


def all_nodes(function: Function) -> list[Statement | Ending]:
    return [node for block in blocks(function.body) for node in nodes(block)]


def groups(main: Function) -> Iterator[Functions]:
    """Every group of functions nested in `main`, outermost first."""
    pending = [main]
    while pending:
        found = [
            each for block in blocks(pending.pop().body) for each in block.statements if isinstance(each, Functions)
        ]
        for group in found:
            yield group
            pending += group.functions


def all_functions(main: Function) -> list[Function]:
    return [main, *(function for group in groups(main) for function in group.functions)]


def final_call(block: Block, function: Function) -> Call | None:
    """The call whose result the block returns at once: a tail call, unless it is inside a Try."""
    ending = block.ending
    if isinstance(ending, Jump) and ending.label is function.result and block.statements:
        last = block.statements[-1]
        if isinstance(last, Call) and last.target is ending.arguments[0]:
            return last
    return None


def tail_calls(function: Function) -> list[tuple[Block, Call]]:
    return [(block, call) for block in blocks(function.body, Try) if (call := final_call(block, function))]
