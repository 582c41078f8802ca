"""The decorator for the nodes of every tree and graph in the compiler.

It gives what `dataclass(slots=True, eq=False)` would. But that compiles code for each class, and there are hundreds,
which would take a tenth of a small build. Here classes of one shape share their compiled `__init__`.
"""

from __future__ import annotations

from dataclasses import Field, field
from functools import cache
from types import CodeType, FunctionType
from typing import Any, TypeVar, dataclass_transform

Class = TypeVar("Class")


@cache
def _initialiser(has_factory: tuple[bool, ...]) -> CodeType:
    """For fields named _0, _1 and so on. The default of one that has a factory is that factory."""
    lines = [
        f"self._{n} = " + (f"make_{n}() if _{n} is make_{n} else _{n}" if is_made else f"_{n}")
        for n, is_made in enumerate(has_factory)
    ]
    parameters = "".join(f", _{n}" for n in range(len(lines)))
    module = compile(f"def __init__(self{parameters}): {'; '.join(lines) or 'pass'}", "<node>", "exec")
    return next(each for each in module.co_consts if isinstance(each, CodeType))


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def node(class_: type[Class]) -> type[Class]:
    members = {name: each for name, each in vars(class_).items() if name not in ("__dict__", "__weakref__")}
    names = tuple(class_.__annotations__)
    defaults = {name: members.pop(name) for name in names if name in members}
    factories = {name: each.default_factory for name, each in defaults.items() if isinstance(each, Field)}
    code = _initialiser(tuple(name in factories for name in names))
    renamed = {f"_{n}": name for n, name in enumerate(names)}
    members["__init__"] = FunctionType(
        code.replace(co_varnames=("self", *names), co_names=tuple(renamed.get(each, each) for each in code.co_names)),
        {f"make_{n}": factories[name] for n, name in enumerate(names) if name in factories},
        argdefs=tuple((defaults | factories).values()),
    )
    return type(class_.__name__, class_.__bases__, members | {"__slots__": names, "__match_args__": names})


def parts_of(node: Any) -> dict[str, Any]:
    return {name: getattr(node, name) for name in node.__match_args__}


def replace(node: Class, **changes: object) -> Class:
    return type(node)(**parts_of(node) | changes)
