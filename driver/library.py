"""The library in runtime/library: each module is checked and lowered once, cached, and loaded when first named."""

from __future__ import annotations

import io
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import mlc.runtime
from mlc.cache import cached
from mlc.frontend import core
from mlc.frontend.declarations import BASICS_MODULE
from mlc.frontend.infer import Unit, infer_types
from mlc.frontend.lower import lower_to_core
from mlc.frontend.parse_tables import ParseTables, build_parse_tables
from mlc.frontend.parser import parse
from mlc.frontend.scope import Modules, Namespace
from mlc.frontend.source import Source
from mlc.frontend.types import BUILTIN_TYPES, Declaration

STDLIB = "Stdlib"

_FOLDER = Path(mlc.runtime.__file__).with_name("library")
_PUBLIC = {path.stem.capitalize(): path for path in _FOLDER.glob("*.ml")}
_PATHS = _PUBLIC | {path.stem.capitalize(): path for path in _FOLDER.glob("internal/*.ml")}
_FINISH, _UNCAUGHT = "Ending.finish", "Ending.uncaught"

PUBLIC_MODULES = frozenset(_PUBLIC)
ALL_MODULES = frozenset(_PATHS)


@dataclass(slots=True)
class _Module:
    exports: Namespace
    definitions: dict[str, bytes]  # pickled one by one, since a program uses few of them


@cache
def parse_tables() -> ParseTables:
    tables: ParseTables = pickle.loads(cached("parser", ("mlc.frontend",), lambda: pickle.dumps(build_parse_tables())))
    return tables


@cache
def public_names(name: str) -> Namespace:
    exports = _module(name).exports
    values, types, constructors, fields = exports.values, exports.types, exports.constructors, exports.fields
    return Namespace(
        {name: entry for name, entry in values.items() if name[0] != "_"},
        {name: entry for name, entry in types.items() if name[0] != "_"},
        constructors,
        {name: entry for name, entry in fields.items() if name[0] != "_"},
    )


def all_names(name: str) -> Namespace:
    return _module(name).exports


def link_library(definitions: list[core.Definition]) -> core.Program:
    """The user's definitions, after those of the library that they reach."""
    finish = core.Apply(core.Global(_FINISH), [core.Const(0)], core.Kind.INT)
    definitions = [*definitions, core.Definition([core.Binder("_", core.Kind.INT)], [finish])]
    report = core.Definition([], [core.Global(_UNCAUGHT)])  # first, so that it is ready for any exception
    return core.Program(required([report, *definitions], lambda _: False) + definitions, _UNCAUGHT)


def required(definitions: list[core.Definition], is_loaded: Callable[[str], bool]) -> list[core.Definition]:
    """The library's definitions that these reach, each after those that it uses."""
    known = {binder.name for definition in definitions for binder in definition.binders}
    needed: list[core.Definition] = []

    def visit(user: core.Definition) -> None:
        for symbol in core.globals_used(user):
            if symbol not in known and not is_loaded(symbol):
                definition = pickle.loads(_module(symbol.partition(".")[0]).definitions[symbol])
                known.update(binder.name for binder in definition.binders)
                visit(definition)
                needed.append(definition)

    for definition in definitions:
        visit(definition)
    return needed


@cache
def _module(name: str) -> _Module:
    stored = cached(name, ("mlc.frontend", "mlc.runtime", "mlc"), lambda: _compile(name))
    module: _Module = _Unpickler(io.BytesIO(stored)).load()
    return module


def _compile(name: str) -> bytes:
    source = Source(_PATHS[name].name, _PATHS[name].read_bytes())
    qualified = name in _PUBLIC and name != STDLIB
    opened = [STDLIB] if qualified else [] if name in (BASICS_MODULE, STDLIB) else [BASICS_MODULE]
    path = f"{STDLIB}.{name}." if qualified else f"{STDLIB}."
    unit = Unit(name, source, opened, path, f"{name}." if qualified else "", in_library=True)
    typed = infer_types(parse(source, parse_tables()), unit, Modules(ALL_MODULES, all_names, all_names))
    definitions: dict[str, bytes] = {}
    for definition in lower_to_core(typed):
        definitions |= dict.fromkeys([binder.name for binder in definition.binders], pickle.dumps(definition))
    stream = io.BytesIO()
    _Pickler(stream, name).dump(_Module(typed.exports, definitions))
    return stream.getvalue()


class _Pickler(pickle.Pickler):
    """A type is known by its identity, so those of other modules are stored as references."""

    def __init__(self, stream: io.BytesIO, module: str) -> None:
        super().__init__(stream)
        self._module = module

    def persistent_id(self, thing: object) -> tuple[str, str] | None:
        if isinstance(thing, Declaration) and thing.module != self._module:
            return thing.module, thing.name.rpartition(".")[2]
        return None


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, reference: tuple[str, str]) -> Declaration:
        module, name = reference
        return all_names(module).types[name] if module else BUILTIN_TYPES[name]
