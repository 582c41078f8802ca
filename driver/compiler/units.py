"""The files of a program. Each is a module, which is found and checked when another first names it.

A name means an earlier file on the command line; else one of the library's reserved modules; else a later file on the
command line; else a file beside the one that names it; else any other module of the library. So a stray `list.ml` in a
folder changes no other program there, and a module that joins the library takes no program's own.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from mlc.base.files import UserError, read_source
from mlc.compiler import library
from mlc.frontend.base.diagnostics import CompileError, CompileErrors, Message
from mlc.frontend.base.source import Source, Span
from mlc.frontend.inference.context import Options
from mlc.frontend.inference.infer import TypedUnit, Unit, infer_types, seal_unit
from mlc.frontend.inference.scope import STDLIB
from mlc.frontend.parsing.parser import ParsedFile, parse_past_errors
from mlc.frontend.typesystem.modules import Module

Parsed = dict[Source, ParsedFile]


def _name_of(source: Source) -> str:
    return library.module_name(os.path.basename(source.name).partition(".")[0].strip("<>-"))


class ProgramUnits(library.LibraryUnits):
    def __init__(self, options: Options) -> None:
        self.options = options
        self.checked: list[TypedUnit] = []  # each after those that it names
        self.modules: dict[str, Module] = {}
        self._given: Parsed = {}
        self._done: dict[Source, TypedUnit] = {}
        self._failed: dict[Source | str, CompileError] = {}  # by file and by module name
        self._open: list[Source] = []
        self._symbols = set(library.ALL_MODULES)

    def check_files(self, given: Parsed) -> list[TypedUnit]:
        self._given = given
        for source in given:
            if source not in self._done and not (source.is_interface and self._partner(source, given_only=True)):
                with suppress(CompileError):
                    self._check(source)
        if self._failed:
            raise CompileErrors(self._failed.values())
        return [self._done[source] for source in given if not source.is_interface or len(given) == 1]

    def warnings(self, *others: TypedUnit) -> list[Message]:
        """Of the units that have been checked, and of those."""
        from mlc.frontend.warnings.find_warnings import find_warnings

        noted = [typed.candidates for typed in (*self.checked, *others)]
        return [each for candidates in noted for each in find_warnings(candidates, self.options.is_lazy)]

    def forget_unrun(self) -> None:
        """In a session, a file that a phrase named is kept only if that phrase ran to its end."""
        unrun = {each.exported for each in self.checked}
        self.modules = {name: each for name, each in self.modules.items() if each not in unrun}
        self.checked.clear()
        self._failed.clear()

    def require_implementations(self) -> None:
        for typed in self.checked:
            if typed.unit.source.is_interface and _needs_code(typed.module):
                raise UserError(f"{typed.unit.source.name} declares values, but there is no .ml file beside it")

    def require_observed(self) -> None:
        for name in (each for each, is_found in self.options.observed.items() if not is_found):
            from difflib import get_close_matches

            defined = [value.name for typed in self.checked for value in typed.module.all_values()]
            hint = "".join(f"; did you mean `{near}`?" for near in get_close_matches(name, defined, 1, 0.7))
            raise UserError(f"cannot observe `{name}`: the program's own files have no `let` of that name{hint}")

    def new_symbol(self, name: str) -> str:
        """What the symbols of a unit of this name begin with."""
        while not name or name in self._symbols:
            name += "'"
        self._symbols.add(name)
        return name

    @contextmanager
    def reading(self, source: Source) -> Iterator[None]:
        self._open.append(source)
        try:
            yield
        finally:
            self._open.pop()

    def find(self, name: str, span: Span) -> Module | None:
        if name in self.modules:
            return self.modules[name]
        if name in library.RESERVED_MODULES:
            return self.library(name)
        if name in self._failed:
            raise self._failed[name]
        names = [_name_of(each) for each in self._open]
        if name in names:
            cycle = [each.name for each in self._open[names.index(name) :]]
            if len(cycle) == 1 and name in library.PUBLIC_MODULES:
                return self.library(name)
            if len(cycle) == 1:
                raise CompileError(span, f"a file cannot refer to itself, and `{name}` is this one")
            raise CompileError(span, f"these files depend on each other in a cycle: {' -> '.join([*cycle, cycle[0]])}")
        if later := [each for each in self._given if _name_of(each) == name]:
            return self._check(later[0]).exported
        return self._check(read_source(path)).exported if (path := self._sibling(name)) else self.library(name)

    def loaded(self) -> dict[str, Module]:
        return self.modules

    def known(self) -> Iterable[str]:
        return [*library.PUBLIC_MODULES, *self.modules]

    def hints(self, name: str) -> list[str]:
        path = self._sibling(name)
        if name not in library.PUBLIC_MODULES:
            return [f"it is not in the library, and there is no {self._paths(name)[0]}"]
        if path is None or name == _name_of(self._open[-1]):
            return []
        if name not in library.RESERVED_MODULES:
            return [f"`{name}` is {path}; the library's module is `{STDLIB}.{name}`"]
        return [f"`{name}` is the library's module; to mean {path}, name that file first on the command line"]

    def _paths(self, name: str) -> list[str]:
        folder = os.path.dirname(self._open[-1].name)
        return [
            os.path.join(folder, stem + end) for end in (".ml", ".mli") for stem in (name[0].lower() + name[1:], name)
        ]

    def _sibling(self, name: str) -> str | None:
        return next(filter(os.path.isfile, self._paths(name)), None)

    def _partner(self, source: Source, given_only: bool = False) -> Source | None:
        """The interface of an implementation, or the other way round."""
        for each in self._given:
            if _name_of(each) == _name_of(source) and each.is_interface != source.is_interface:
                return each
        path = source.name[:-1] if source.is_interface else source.name + "i"
        return read_source(path) if not given_only and path.endswith((".ml", ".mli")) and os.path.isfile(path) else None

    def _check(self, source: Source) -> TypedUnit:
        if source in self._failed:
            raise self._failed[source]
        try:
            return self._check_with_partner(source)
        except CompileError as error:
            self._failed[source] = self._failed[_name_of(source)] = error
            raise

    def _check_with_partner(self, source: Source) -> TypedUnit:
        name, errors = _name_of(source), []
        unique = self.new_symbol(name)
        partner = self._partner(source)
        files = sorted([source, partner] if partner else [source], key=lambda each: not each.is_interface)
        with self.reading(files[-1]):
            for each in files:
                parsed = self._given.get(each) or parse_past_errors(each, library.parse_tables())
                unit = Unit(unique, each, name, f"{name}.", [STDLIB], options=self.options)
                try:
                    self._done[each] = infer_types(parsed.items, unit, self, parsed.errors)
                except CompileError as error:
                    errors.append(error)
        if errors:
            raise CompileErrors(errors)
        typed = self._done[files[-1]]
        if partner:
            seal_unit(typed, self._done[files[0]])
        self.checked.append(typed)
        self.modules[name] = typed.exported
        return typed


def _needs_code(module: Module) -> bool:
    inner = [each for each in module.names.modules.values() if module.owns(each.parent)]
    names = module.names
    return bool(
        module.functor or names.values or any(map(names.extension, names.constructors)) or any(map(_needs_code, inner))
    )
