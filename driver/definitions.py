"""Checks, compiles and runs source in a session. The REPL and the Python API both define things this way."""

from __future__ import annotations

from mlc import library
from mlc.front import show_core, show_syntax
from mlc.frontend import core, syntax, typed
from mlc.frontend.infer import TypedUnit, Unit, infer_types
from mlc.frontend.layout import Document
from mlc.frontend.lower import lower_to_core
from mlc.frontend.primitives import BUILTIN_EXCEPTIONS
from mlc.frontend.scope import Modules, Namespace
from mlc.frontend.signature import format_signature
from mlc.frontend.source import Source
from mlc.frontend.types import Constructor, Type
from mlc.session import Session
from mlc.stages import Form, StageRunner, with_deep_stack
from mlc.value_printer import value_document


class Definitions:
    def __init__(self, session: Session) -> None:
        self.session = session
        self._units = 0
        builtin = library.public_names(library.STDLIB).constructors
        self._exceptions = {number: builtin[name][0] for number, name in enumerate(BUILTIN_EXCEPTIONS)}

    def check(self, items: list[syntax.Item], source: Source, names: Namespace | None, run: StageRunner) -> TypedUnit:
        """`names` are those in scope before it; None stands for the library's."""
        self._units += 1
        unit = Unit(f"Toplevel{self._units}", source, [] if names else [library.STDLIB], inherited=names)
        modules = Modules(library.PUBLIC_MODULES, library.public_names, library.all_names)
        return with_deep_stack(
            lambda: run(
                "types", Form(format_signature), infer_types(run("syntax", Form(show_syntax), items), unit, modules)
            )
        )

    def compile(self, unit: TypedUnit, run: StageRunner) -> int:
        """Gives the code for the session to start."""
        declared = {each.identity: each for each in unit.signature if isinstance(each, Constructor)}
        for binding in unit.bindings:
            match binding:
                case typed.Bind(_, typed.BindPattern(value), typed.Literal(core.Block(_, [int(number), _]))) if (
                    value in declared
                ):
                    self._exceptions[number] = declared[value]
        return with_deep_stack(lambda: self.session.compile(run("debruijn", Form(show_core), lower_to_core(unit)), run))

    def document(self, value: int, type_: Type) -> Document:
        return with_deep_stack(lambda: value_document(value, type_, self._exceptions))
