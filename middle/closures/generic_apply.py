"""The code that an unknown call falls back on, when the closure takes another number of arguments than it is given.

    apply f(x, y), where f takes one      =>    g = apply f(x); apply g(y)
    apply f(x, y), where f takes three    =>    closure(&partial_2_1, f, x, y)

This is eval/apply, as in Marlow and Peyton Jones, "Making a Fast Curry". It is compiled once, into the runtime.
"""

from __future__ import annotations

from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import Op
from mlc.middle.anf import ir as a
from mlc.middle.anf.ir import Block, Var
from mlc.middle.base.conventions import MAX_ARITY
from mlc.middle.closures.convert import make_closure


def application_functions() -> tuple[list[a.Function], list[a.Function]]:
    """Those that apply a closure to one argument, to two, and so on; and the code of partial applications."""
    partials = {
        (held, missing): _partial(held, missing)
        for held in range(1, MAX_ARITY)
        for missing in range(1, MAX_ARITY - held + 1)
    }
    return [_apply(count, partials) for count in range(1, MAX_ARITY + 1)], list(partials.values())


def _generic(name: str, count: int) -> a.Function:
    return a.Function(Var(name), [Var("closure", Kind.POINTER), *(Var("x") for _ in range(count))], generic=True)


def _returning(function: a.Function, *statements: a.Prim | a.Call) -> Block:
    return Block([*statements], a.Jump(function.result, [statements[-1].target]))


def _partial(held: int, missing: int) -> a.Function:
    function = _generic(f"partial_{held}_{missing}", missing)
    closure, *rest = function.parameters
    reads = [a.Prim(Var("held"), Op.FIELD, [closure], index) for index in range(1, held + 2)]
    original, *given = [read.target for read in reads]
    function.body = _returning(function, *reads, a.Call(Var("t"), original, [*given, *rest]))
    return function


def _apply(count: int, partials: dict[tuple[int, int], a.Function]) -> a.Function:
    function = _generic(f"apply_{count}", count)
    closure, *arguments = function.parameters
    cases = []
    for arity in range(1, MAX_ARITY + 1):
        if arity < count:
            first = a.Call(Var("t"), closure, [*arguments[:arity]])
            cases.append((arity, _returning(function, first, a.Call(Var("t"), first.target, [*arguments[arity:]]))))
        elif arity > count:
            made = make_closure(Var("t"), partials[count, arity - count], [closure, *arguments])
            cases.append((arity, _returning(function, made)))
    taken = a.Prim(Var("arity", Kind.INT), Op.ARITY, [closure])
    function.body = Block([taken], a.Switch(taken.target, cases[:-1], cases[-1][1]))
    return function
