"""Answers phrases and directives as OCaml's toplevel does."""

from __future__ import annotations

import os
import re
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from mlc.base.files import UserError, absolute_path, complain, read_source, show_messages, wait_for_input, write_output
from mlc.base.stages import STAGES, StageRunner, with_deep_stack
from mlc.compiler import library
from mlc.frontend.base.diagnostics import CompileError, errors_in
from mlc.frontend.base.pretty import Box, Break, Document, lay_out
from mlc.frontend.base.source import Source, readable
from mlc.frontend.inference.infer import TypedUnit
from mlc.frontend.parsing import syntax
from mlc.frontend.parsing.lexer import tokenise
from mlc.frontend.parsing.parser import parse
from mlc.frontend.typesystem import types
from mlc.frontend.typesystem.expansion import as_arrow
from mlc.frontend.typesystem.generalisation import Snapshot, weak_variables
from mlc.frontend.typesystem.modules import Item, Module, Namespace, Submodule
from mlc.frontend.typesystem.signature_printer import describe_item, describe_name
from mlc.frontend.typesystem.type_printer import TypePrinter
from mlc.frontend.typesystem.types import Value, Variable
from mlc.repl import phrases
from mlc.session import heap_reader as heap
from mlc.session.definitions import Definitions
from mlc.session.session import Pinned, Raised, Session
from mlc.session.value_printer import Unevaluated

if TYPE_CHECKING:
    from mlc.observe.commands import RunningReport

DIRECTIVES = {
    "use": ('"FILE"', "Run the phrases of a file."),
    "show": ("NAME", "Show a value's type, or a type, an exception or a module."),
    "type": ("EXPRESSION", "Show its type, without running it."),
    "time": ("[PHRASE]", "Time the phrase; alone, turn timing of every phrase on or off."),
    "emit": ("STAGE [PHRASE]", "Print that stage of the phrase; alone, of every phrase until `#emit off`."),
    "help": ("", "List the directives."),
    "quit": ("", "Leave. So does Ctrl-D."),
}

_FLUSH, _FINISH, _NEXT_LINE = "Host.flush", "Ending.finish", "Host.next_line"
_COMMON = ("Stdlib.print_int", "Stdlib.print_endline", "Printf._output")  # compiled at the start, not at first use
_BLOCKED = 1 << 1  # the second constant constructor of `Host.line`
_DEMAND = "Host.demand"
_NAME = "mlc"
_RECOMPILED_SIZE = 30
_RESULT = "_"  # the name of an expression's value, which no source can mention
_DEEPEST_USE = 20
_ENDINGS = {
    "Stack_overflow": "Stack overflow during evaluation (looping recursion?).",
    "Out_of_memory": "Out of memory during evaluation.",
}


class Toplevel:
    def __init__(self, is_lazy: bool = False, c_libraries: tuple[str, ...] = ()) -> None:
        preloaded = [_FLUSH, _FINISH, _NEXT_LINE, *_COMMON, *([_DEMAND] if is_lazy else [])]
        self._session = Session([_NAME], _RECOMPILED_SIZE, preloaded, is_lazy)
        self._reporter: RunningReport | None = None
        self._definitions = Definitions(self._session, c_libraries)
        self.names: Namespace = self._definitions.check([], Source("", b""), None, StageRunner()).names
        self.weak_names: dict[Variable, str] = {}
        self._weak_types: list[types.Type] = []  # which a phrase that is refused must leave as they were
        self._timing = False
        self._emitting: str | None = None
        self._uses = 0

    def next_line(self) -> str | None:
        while (line := self._session.call(_NEXT_LINE)) == _BLOCKED:
            wait_for_input()
        return heap.text(heap.field(line, 0)).decode("latin-1") + "\n" if heap.is_block(line) else None

    def finish(self) -> None:
        self._attempt(lambda: self._session.call(_FINISH))

    def answer(self, text: str, name: str, line: int = 1) -> bool:
        """Answers each phrase of the text, which has one character for each byte, up to the first that fails."""
        while text.strip():
            length = phrases.first_phrase(text) or len(text)
            phrase = text[:length]
            succeeded = self._attempt(partial(self._phrase, phrase, name, line))
            self._report()
            if not succeeded:
                return False
            line, text = line + phrase.count("\n"), phrases.margin_after(phrase) + text[length:]
        return True

    def _report(self) -> None:
        """Prints the observations that have changed."""
        if self._definitions.observes:
            from mlc.machines.log import log_path
            from mlc.observe.commands import RunningReport

            self._reporter = self._reporter or RunningReport(absolute_path(log_path(_NAME)), os.getpid())
            with suppress(KeyboardInterrupt):
                self._reporter.show_changes()

    def _demanded(self, value: Pinned, type_: types.Type) -> Document:
        """Forces just what is printed. That moves the heap, so each attempt starts again from the top."""
        while True:
            try:
                return self._definitions.document(value.value, type_, self.names, self._session.is_lazy)
            except Unevaluated as unevaluated:
                self._session.call(_DEMAND, unevaluated.args[0])

    def _exception(self, exception: Pinned) -> Document:
        with suppress(Raised, KeyboardInterrupt):
            return self._demanded(exception, types.EXN)
        return self._definitions.document(exception.value, types.EXN, self.names)

    def _attempt(self, work: Callable[[], object]) -> bool:
        try:
            try:
                return work() is not False
            finally:
                self._session.call(_FLUSH)
        except (CompileError, UserError, MemoryError) as error:
            complain(error)
        except Raised as raised:
            shown = Box(0, ["Exception:", Break(), self._exception(raised.exception), "."])
            self._say(_ENDINGS.get(heap.exception_name(raised.exception.value), shown))
        except KeyboardInterrupt:
            self._say("Interrupted.")
        return False

    def _say(self, document: Document) -> None:
        write_output((with_deep_stack(lambda: lay_out(document)) + "\n").encode("latin-1"))

    def _phrase(self, text: str, name: str, line: int) -> bool:
        def source_from(start: int) -> Source:
            skipped = "".join(char if char == "\n" else " " for char in text[:start])
            return Source(name, ("\n" * (line - 1) + skipped + text[start:]).encode("latin-1"))

        found = [piece for piece in phrases.significant(text) if piece[0] != "end"]
        if not found or found[0][0] != "directive":
            return self._run(source_from(0), self._timing, self._emitting)
        directive, *words = [text[start:end] for _, start, end in found]
        match directive[1:], words:
            case "use", [path] if path[0] == '"':
                return self._use(source_from(found[1][1]))
            case "show", [_, *_]:
                self._show("".join(words))
            case "type", [_, *_]:
                self._type(source_from(found[0][2]))
            case "time", []:
                self._timing = not self._timing
                self._say(f"Timing is {'on' if self._timing else 'off'}.")
            case "time", _:
                return self._run(source_from(found[0][2]), True, self._emitting)
            case "emit", [stage] if stage in (*STAGES, "off"):
                self._emitting = None if stage == "off" else stage
            case "emit", [stage, *_] if stage in STAGES:
                return self._run(source_from(found[1][2]), self._timing, stage)
            case "help", []:
                self._say(
                    "\n".join(f"#{each + ' ' + operands:<21}{job}" for each, (operands, job) in DIRECTIVES.items())
                )
            case "quit", []:
                self.finish()
                raise SystemExit(0)
            case known, _ if known in DIRECTIVES:
                stages = f", where STAGE is one of {', '.join(STAGES)}" if known == "emit" else ""
                raise UserError(f"write `{f'{directive} {DIRECTIVES[known][0]}'.strip()}`{stages}")
            case _:
                raise UserError(f"unknown directive `{directive}`; `#help` lists them")
        return True

    def _use(self, argument: Source) -> bool:
        with errors_in(argument):
            if isinstance(path := tokenise(argument.text)[0][1], CompileError):
                raise path
        assert isinstance(path, bytes)
        if self._uses >= _DEEPEST_USE:
            raise UserError(f"`#use` is nested {_DEEPEST_USE} deep: does a file use itself?")
        source = read_source(os.fsdecode(path))
        self._uses += 1
        try:
            return (
                self.answer(source.text.partition("\n")[2], source.name, 2)
                if source.text.startswith("#!")
                else self.answer(source.text, source.name)
            )
        finally:
            self._uses -= 1

    def module(self, path: list[str]) -> Module | None:
        units = self._definitions.units
        module = self.names.modules.get(path[0]) or units.modules.get(path[0]) or units.library(path[0])
        for name in path[1:]:
            module = module and module.names.modules.get(name)
        return module

    def _show(self, written: str) -> None:
        parts = re.fullmatch(r"((?:[A-Z][\w']*\.)*)(.*)", written, re.DOTALL)
        assert parts is not None
        path, name = parts[1].split(".")[:-1], parts[2].strip("()") or parts[2]
        owner = self.module(path) if path else None
        documents = describe_name(
            name, owner.names if owner else Namespace() if path else self.names, owner, self.weak_names
        )
        if module := self.module([*path, name]):
            documents += describe_item(Submodule(name, module), None, self.weak_names)
        if not documents:
            raise UserError(f"nothing is named `{readable(written)}`")
        for document in documents:
            self._say(document)

    def _parse(self, source: Source) -> list[syntax.Item]:
        items = with_deep_stack(lambda: parse(source, library.parse_tables()))
        for item in items:
            match item:
                case syntax.Definition(_, False, [syntax.Binding(syntax.AnyPattern(span)) as binding]):
                    binding.pattern = syntax.BindPattern(span, _RESULT)
        return items

    def _type(self, source: Source) -> None:
        snapshot = Snapshot(self._weak_types)
        try:
            module = self._definitions.check(self._parse(source), source, self.names, StageRunner()).module
            for item in module.items:
                self._describe(item, module, dict(self.weak_names), [])
        finally:
            snapshot.restore()

    def _run(self, source: Source, timing: bool, emitting: str | None) -> bool:
        """A file's definitions are taken one at a time, so those before an error are kept."""
        items = self._parse(source)
        for group in [[item] for item in items] if self._uses else ([items] if items else []):
            run = StageRunner(emitting, show=lambda text: write_output(text.encode(errors="surrogateescape")))
            self._evaluate(group, source, timing, run)
        return True

    def _evaluate(self, items: list[syntax.Item], source: Source, timing: bool, run: StageRunner) -> None:
        started, snapshot = time.perf_counter(), Snapshot(self._weak_types)
        try:
            unit = self._definitions.check(items, source, self.names, run)
            show_messages(with_deep_stack(lambda: self._definitions.units.warnings(unit)))
            values = [each for each in unit.module.items if isinstance(each, Value)]
            data = [each for each in values if not (as_arrow(each.type) or each.external) or each.name == _RESULT]
            code, symbols = self._definitions.compile(unit, data, run)
        except BaseException:
            snapshot.restore()  # but once it has run at all, it may have stored values of the types it chose
            raise
        compiled = time.perf_counter()
        self._definitions.start(code)
        for value in data if self._session.is_lazy else ():
            if value.name == _RESULT:
                self._demanded(Pinned(self._session, self._session.value(symbols[value])), value.type)
        self._session.call(_FLUSH)
        finished = time.perf_counter()
        self._accept(unit, symbols)
        if timing:
            running, compiling = 1000 * (finished - compiled), 1000 * (compiled - started)
            self._say(f"Ran in {running:.3f} ms, after compiling for {compiling:.0f} ms.")

    def _accept(self, unit: TypedUnit, symbols: dict[Value, str]) -> None:
        self.names = unit.names
        self.names.values.pop(_RESULT, None)
        added = [value.type for value in unit.module.all_values()]
        self._weak_types = [each for each in self._weak_types + added if weak_variables(each)]
        for item in unit.module.items:
            shown: list[Document] = [Break(), "<fun>"] if isinstance(item, Value) and not item.external else []
            if isinstance(item, Value) and item in symbols:
                shown[1] = self._definitions.document(self._session.value(symbols[item]), item.type, self.names)
            self._describe(item, unit.module, self.weak_names, shown)

    def _describe(self, item: Item, phrase: Module, weak: dict[Variable, str], shown: list[Document]) -> None:
        if isinstance(item, Value) and item.name == _RESULT:
            type_ = with_deep_stack(lambda: TypePrinter([item.type], weak, self.names.types).document(item.type))
            self._say(Box(0, ["- : ", type_, *([Break(), "=", *shown] if shown else [])]))
        else:
            for document in with_deep_stack(lambda: describe_item(item, phrase, weak, self.names.types)):
                self._say(Box(2, [document, " =", *shown]) if shown else document)
