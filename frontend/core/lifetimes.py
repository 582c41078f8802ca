"""Keeps a program's top-level values alive, if it has weak pointers or finalisers with which to see them die.

    let key = Bytes.create 8    =>    let key = Bytes.create 8
                                      let _ = watch 0 key

OCaml keeps them for the whole run, while every engine here would drop one after its last use. The primitive `watch`
holds a finaliser until the value that it watches dies, and an integer never does.
"""

from __future__ import annotations

from mlc.frontend.base.nodes import replace
from mlc.frontend.core import ir as c
from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import Op


def keep_top_level(program: c.Program) -> c.Program:
    """A host keeps them itself."""
    if program.uncaught is None or not program.watches_lifetimes:
        return program
    definitions = []
    for definition in program.definitions:
        definitions.append(definition)
        for binder, value in zip(definition.binders, definition.values, strict=True):
            if binder.name != "_" and binder.kind is not Kind.INT and not isinstance(value, c.Lambda):
                keep = c.Prim(Op.WATCH, [c.Const(0), c.Global(binder.name), c.Const(0)], Kind.INT)
                definitions.append(c.Definition([c.Binder("_", Kind.INT)], [keep]))
    return replace(program, definitions=definitions)
