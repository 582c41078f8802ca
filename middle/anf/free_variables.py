"""The variables that each function uses but does not bind, in the order of their first use."""

from __future__ import annotations

from mlc.middle.anf import ir as a
from mlc.middle.anf.ir import Var


def free_variables(main: a.Function) -> dict[a.Function, dict[Var, None]]:
    free: dict[a.Function, dict[Var, None]] = {}
    _find_free(main, free)
    return free


def _find_free(function: a.Function, free: dict[a.Function, dict[Var, None]]) -> dict[Var, None]:
    used: dict[Var, None] = {}
    bound = set(function.parameters)
    for block in a.blocks(function.body):
        for node in a.nodes(block):
            bound.update(a.outputs(node))
            for atom in a.inputs(node):
                if isinstance(atom, Var):
                    used[atom] = None
            if isinstance(node, a.Functions):
                for inner in node.functions:
                    used |= _find_free(inner, free)
    free[function] = {var: None for var in used if var not in bound}
    return free[function]
