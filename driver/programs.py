"""Programs that run inside a Python process. They all share one heap, and one runs at a time."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from mlc import heap, library
from mlc.conversion import CALL_LEVEL, Encoder, Handle, decode, show_type
from mlc.definitions import Definitions
from mlc.errors import MiniMLError
from mlc.frontend import types
from mlc.frontend.context import head_of
from mlc.frontend.diagnostics import counted
from mlc.frontend.layout import one_line
from mlc.frontend.parser import parse
from mlc.frontend.source import Source, readable
from mlc.frontend.types import Applied, Type, Value
from mlc.frontend.unification import expand, generalise, restrict, substitute
from mlc.session import Pinned, Raised, Session
from mlc.stages import StageRunner, with_deep_stack

_FLUSH = "Channels.flush_all"
_LOCK = threading.RLock()


@cache
def _definitions() -> Definitions:
    return Definitions(Session(sys.argv, sys.maxsize, [_FLUSH]))


def _text(value: int, type_: Type) -> str:
    return readable(with_deep_stack(lambda: one_line(_definitions().document(value, type_))))


@contextmanager
def _running() -> Iterator[Session]:
    with suppress(AttributeError, OSError, ValueError):
        sys.stdout.flush()  # so that what the two languages print stays in order
    try:
        yield _definitions().session
    except Raised as raised:
        exception = raised.exception.value
        name = readable(heap.exception_name(exception))
        raise MiniMLError(name, _text(exception, types.EXN)) from None


class _Opaque(Handle):
    def __repr__(self) -> str:
        with _LOCK:
            return f"<Mini-ML {show_type(self._type)}: {_text(self._pinned.value, self._type)}>"

    def __reduce__(self) -> Any:
        raise TypeError("a Mini-ML value cannot be copied or pickled")


class _Function(_Opaque):
    """Given fewer arguments than it takes, it gives a function of the rest. No arguments stands for `()`."""

    def __call__(self, *arguments: object) -> Any:
        with _LOCK, _running() as session:
            encoder, result, items = Encoder(self._type), substitute(self._type, {}, CALL_LEVEL), []
            try:
                for position, argument in enumerate(arguments or [None]):
                    known = expand(result)
                    if not isinstance(known, Applied) or known.head is not types.ARROW:
                        raise TypeError(f"the function takes {counted(position, 'argument')}")
                    parameter, result = known.arguments
                    items.append(encoder.encode(argument, parameter))
            except (TypeError, RecursionError) as error:
                encoder.undo()
                reason = error if isinstance(error, TypeError) else "it is nested too deep"
                raise TypeError(f"argument {len(items) + 1} of {show_type(self._type)}: {reason}") from None
            restrict(result, 0)
            generalise(result, 0)
            return decode(session.apply(self._pinned, items, encoder.image), result, _handle)


def _handle(value: int, type_: Type) -> Handle:
    return (_Function if head_of(type_) is types.ARROW else _Opaque)(Pinned(_definitions().session, value), type_)


class Program:
    """Its attributes are the program's top-level values."""

    def __init__(self, values: dict[str, Value]) -> None:
        self.__values = values

    def __getattr__(self, name: str) -> Any:
        value = vars(self).get("_Program__values", {}).get(name)
        if value is None:
            raise AttributeError(f"the Mini-ML program defines no value `{name}`", name=name, obj=self)
        with _LOCK:
            converted = decode(_definitions().session.value(value.symbol), value.type, _handle)
        if isinstance(converted, Handle):  # an array, though, is read afresh each time
            vars(self)[name] = converted
        return converted

    def __dir__(self) -> list[str]:
        return list(self.__values)

    def __repr__(self) -> str:
        return f"<Mini-ML program: {', '.join(self.__values)}>"


def load_program(source: Source) -> Program:
    items = with_deep_stack(lambda: parse(source, library.parse_tables()))
    with _LOCK, _running() as session:
        unit = _definitions().check(items, source, None, StageRunner())
        code = _definitions().compile(unit, StageRunner())
        try:
            session.start(code)
        finally:
            session.call(_FLUSH)
    return Program(unit.exports.values)
