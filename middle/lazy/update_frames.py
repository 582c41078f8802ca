"""Has each thunk end by updating itself, and each handler fail the thunks that its exception has cut short.

    thunk y(closure)          =>    thunk y(closure)
      push_update(closure)            push_update(closure)
      v = call fib(30)                v = call fib(30)
      return(v)                       update(v)
                                      return(v)

    try ...    =>    top = update_top()
    with e           try ...
      ...            with e
                       fail_updates(top, e)
                       ...

Input:     closed functions, in which a thunk begins by pushing its update frame.
Output:    the same, changed in place. A program with no thunks is left as it is.
"""

from __future__ import annotations

from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import Op
from mlc.middle.anf import ir as a
from mlc.middle.anf.ir import Block, Label, Var


def add_update_frames(functions: list[a.Function], is_hosted: bool) -> None:
    """Under a host, the thunks may be another phrase's."""
    thunks = [function for function in functions if function.is_thunk]
    for thunk in filter(_can_return, thunks):
        finished, thunk.result = thunk.result, Label("return", [Var("result")])
        [value] = finished.parameters
        finished.name, value.kind = "update", Kind.INT if value.kind is Kind.INT else Kind.UNKNOWN
        update = Block([a.Prim(Var("t", Kind.INT), Op.UPDATE, [value])], a.Jump(thunk.result, [value]))
        thunk.body.statements.insert(0, a.Join(finished, update))
    for function in functions if thunks or is_hosted else ():
        for block in a.blocks(function.body):
            if isinstance(ending := block.ending, a.Try):
                block.statements.append(top := a.Prim(Var("top", Kind.INT), Op.UPDATE_TOP, []))
                fail = a.Prim(Var("t", Kind.INT), Op.FAIL_UPDATES, [top.target, ending.exception])
                ending.handler.statements.insert(0, fail)


def _can_return(function: a.Function) -> bool:
    return any(
        isinstance(each.ending, a.Jump) and each.ending.label is function.result for each in a.blocks(function.body)
    )
