"""Checks, compiles and runs source in a session. The REPL and the Python API both define things this way."""

from __future__ import annotations

from collections.abc import Iterable

from mlc.base.stages import Form, StageRunner, with_deep_stack
from mlc.compiler import library
from mlc.compiler.to_core import show_core, show_signatures, show_syntax
from mlc.compiler.units import ProgramUnits
from mlc.frontend.base.pretty import Document
from mlc.frontend.base.source import Source
from mlc.frontend.core.exceptions import LIBRARY_EXCEPTIONS
from mlc.frontend.inference.context import Options
from mlc.frontend.inference.infer import TypedUnit, Unit, infer_types
from mlc.frontend.inference.scope import STDLIB
from mlc.frontend.lowering.units import Lowered, lower_unit, symbol_for
from mlc.frontend.parsing import syntax
from mlc.frontend.typesystem.modules import Namespace
from mlc.frontend.typesystem.types import Type, Value
from mlc.session.session import Session
from mlc.session.value_printer import value_document


class Definitions:
    def __init__(self, session: Session, c_libraries: tuple[str, ...] = ()) -> None:
        self.session = session
        self.units = ProgramUnits(Options(session.is_lazy, c_libraries=c_libraries))
        self._phrases = 0
        self._library = self.units.internal(STDLIB).names
        self._lowered = Lowered(exceptions=library.builtin_exceptions(), is_lazy=session.is_lazy, may_observe=True)

    @property
    def observes(self) -> bool:
        return self._lowered.observes

    def check(self, items: list[syntax.Item], source: Source, names: Namespace | None, run: StageRunner) -> TypedUnit:
        """`names` are those in scope before it; None stands for the library's."""
        self.units.forget_unrun()
        self._phrases += 1
        name = self.units.new_symbol(f"Toplevel{self._phrases}")
        unit = Unit(name, source, opened=[] if names else [STDLIB], inherited=names, options=self.units.options)
        unit.level = self._phrases
        run("syntax", Form(show_syntax), items)
        with self.units.reading(source):
            typed = with_deep_stack(lambda: infer_types(items, unit, self.units))
        return run("types", Form(show_signatures), [typed])[0]

    def compile(
        self, unit: TypedUnit, wanted: Iterable[Value], run: StageRunner
    ) -> tuple[int | None, dict[Value, str]]:
        """Gives the code to start, if there is any, and the symbols under which it leaves the `wanted` values."""

        def work() -> tuple[int | None, dict[Value, str]]:
            lowered = self._lowered
            lowered.definitions = []
            for each in (*self.units.checked, unit):
                lower_unit(each, lowered)
            symbols = {value: symbol_for(value, unit, lowered) for value in wanted}
            definitions = run("debruijn", Form(show_core), lowered.with_deferred(self.session.holds_block))
            return self.session.compile(definitions, run) if definitions else None, symbols

        self.units.require_implementations()
        return with_deep_stack(work)

    def start(self, code: int | None) -> None:
        if code is not None:
            self.session.start(code)
        self.units.checked.clear()

    def document(self, value: int, type_: Type, names: Namespace | None = None, demands: bool = False) -> Document:
        exceptions = self._lowered.exceptions.copy()
        for number, symbol in enumerate(LIBRARY_EXCEPTIONS):
            module, _, name = symbol.partition(".")
            if symbol in self.session.linked and (declared := self.units.internal(module).names.extension(name)):
                exceptions[number] = declared
        return with_deep_stack(lambda: value_document(value, type_, exceptions, names or self._library, demands))
