"""Gives each exception the name that OCaml prints for it, such as `Main.Make(X).Empty`.

One has a path only if it is reached from its file through named modules, and functors that take a module. Inside an
`include`, an `open`, an application or an expression, it keeps its bare name.
"""

from __future__ import annotations

from mlc.frontend.typesystem import typed_tree as t


def name_exceptions(code: t.ModuleCode, path: str) -> None:
    if isinstance(code, t.Functor) and code.parameter:
        name_exceptions(code.body, f"{path.removesuffix('.')}({code.parameter.name}).")
    elif isinstance(code, t.Structure):
        for binding in code.bindings:
            if isinstance(binding, t.NewException):
                binding.shown = path + binding.constructor.name
            for each in binding.members if isinstance(binding, t.RecursiveModules) else [binding]:
                if isinstance(each, t.BindModule | t.RecursiveModule) and each.module.name not in ("", "_"):
                    name_exceptions(each.code, f"{path}{each.module.name}.")
