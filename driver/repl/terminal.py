"""Editing phrases on a terminal: several lines, history, colours, and completion."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.application import get_app
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.filters import Condition
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.formatted_text.utils import split_lines
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.styles import Style

from mlc.base.files import make_private_folder
from mlc.compiler import library
from mlc.frontend.typesystem.modules import Namespace
from mlc.frontend.typesystem.type_printer import TypePrinter
from mlc.frontend.typesystem.types import TUPLE, Applied, Type, arrow
from mlc.repl import phrases
from mlc.repl.toplevel import DIRECTIVES, Toplevel

_BANNER = """Mini-ML, compiled as you type it. End a phrase with ;; or an empty line.
#help lists the directives; Tab completes; Ctrl-D leaves."""
_INDENT = "  "
_COLOURS = {
    "keyword": "ansiblue bold",
    "constructor": "ansimagenta",
    "string": "ansigreen",
    "number": "ansicyan",
    "comment": "ansibrightblack",
    "directive": "ansiyellow",
}


def phrase_reader(toplevel: Toplevel) -> Callable[[], str]:
    """The reader raises KeyboardInterrupt for Ctrl-C, and EOFError for Ctrl-D."""
    session: PromptSession[str] = PromptSession(
        "# ",
        multiline=True,
        prompt_continuation="  ",
        history=_history(),
        lexer=_Highlighter(),
        style=Style.from_dict(_COLOURS),
        completer=_Names(toplevel),
        complete_while_typing=False,
        reserve_space_for_menu=4,
        key_bindings=_keys(),
    )
    print(_BANNER, flush=True)
    return session.prompt


class _History(FileHistory):
    def store_string(self, string: str) -> None:
        with suppress(OSError, UnicodeError):
            super().store_string(string)


def _history() -> History:
    path = Path(os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state"), "mlc", "history")
    try:
        make_private_folder(path.parent)
        os.close(os.open(path, os.O_RDWR | os.O_CREAT, 0o600))
    except OSError:
        return InMemoryHistory()
    return _History(path)


def _keys() -> KeyBindings:
    keys = KeyBindings()

    @keys.add("enter")
    def submit_or_continue(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if buffer.complete_state and buffer.complete_state.current_completion:
            buffer.complete_state = None
        elif phrases.is_finished(buffer.text):
            buffer.validate_and_handle()
        else:
            buffer.newline()

    @keys.add("escape", "enter")
    def continue_anyway(event: KeyPressEvent) -> None:
        event.current_buffer.newline()

    @keys.add("tab", filter=Condition(_is_in_margin))
    def indent(event: KeyPressEvent) -> None:
        event.current_buffer.insert_text(_INDENT)

    return keys


def _is_in_margin() -> bool:
    return not get_app().current_buffer.document.current_line_before_cursor.strip()


class _Highlighter(Lexer):
    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        text = document.text
        lines = list(split_lines([(f"class:{sort}", text[start:end]) for sort, start, end in phrases.pieces(text)]))
        return lambda number: lines[number] if number < len(lines) else []


class _Names(Completer):
    def __init__(self, toplevel: Toplevel) -> None:
        self._toplevel = toplevel

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        typed = re.search(r"(#|(?:[A-Z]\w*\.)+|\.)?([A-Za-z_][\w']*)?$", document.current_line_before_cursor)
        assert typed is not None
        start = typed[2] or ""
        for name, description in sorted(self._candidates(typed[1] or "").items()):
            if name.startswith(start) and re.match(r"[A-Za-z_]", name):
                yield Completion(name, -len(start), display_meta=description)

    def _candidates(self, qualifier: str) -> dict[str, str | Callable[[], str]]:
        if qualifier == "#":
            return {name: job for name, (_, job) in DIRECTIVES.items()}
        names = self._toplevel.names
        if path := qualifier.removesuffix("."):
            module = self._toplevel.module(path.split("."))
            names = module.names if module else Namespace()
        types: dict[str, Type] = {name: fields[0].type for name, fields in names.fields.items()}
        if qualifier != ".":
            types |= {name: value.type for name, value in names.values.items()}
            for name, (newest, *_) in names.constructors.items():
                arguments = newest.arguments
                types[name] = (
                    arrow(arguments[0] if len(arguments) == 1 else Applied(TUPLE, arguments), newest.result)
                    if arguments
                    else newest.result
                )
        inner = [*names.modules, *(() if qualifier else library.PUBLIC_MODULES)] if qualifier != "." else []
        modules: dict[str, str | Callable[[], str]] = dict.fromkeys(inner, "module")
        return modules | {name: partial(self._text, type_) for name, type_ in types.items()}

    def _text(self, type_: Type) -> str:
        return TypePrinter([type_], dict(self._toplevel.weak_names)).text(type_)
