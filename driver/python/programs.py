"""Programs that run inside a Python process. They all share one heap, and one runs at a time."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from mlc.base.stages import StageRunner, with_deep_stack
from mlc.compiler import library
from mlc.errors import MiniMLError
from mlc.frontend.base.diagnostics import counted
from mlc.frontend.base.pretty import one_line
from mlc.frontend.base.source import Source, readable
from mlc.frontend.parsing.parser import parse
from mlc.frontend.typesystem import types
from mlc.frontend.typesystem.class_types import class_of_value
from mlc.frontend.typesystem.expansion import as_arrow, head_of, substitute
from mlc.frontend.typesystem.generalisation import generalise, restrict
from mlc.frontend.typesystem.types import Type, Value
from mlc.python.conversion import CALL_LEVEL, Encoder, Handle, decode, show_type
from mlc.python.turns import COMPILER, Turns
from mlc.session import heap_reader as heap
from mlc.session.definitions import Definitions
from mlc.session.session import Item, Pinned, Raised, Session

_FLUSH = "Host.flush"
_HEAP = Turns()
_is_running = False


@cache
def _definitions() -> Definitions:
    with COMPILER:
        return Definitions(Session(sys.argv, sys.maxsize, [_FLUSH]))


def _text(value: int, type_: Type) -> str:
    return readable(with_deep_stack(lambda: one_line(_definitions().document(value, type_))))


@contextmanager
def _running() -> Iterator[Session]:
    global _is_running
    if _is_running:  # the collector would not find what the outer call holds
        raise RuntimeError("Mini-ML cannot be called from a signal's handler or a finaliser while it is running")
    with suppress(AttributeError, OSError, ValueError):
        sys.stdout.flush()  # so that what the two languages print stays in order
    try:
        _is_running = True
        yield _definitions().session
    except Raised as raised:
        exception = raised.exception.value
        name = readable(heap.exception_name(exception))
        raise MiniMLError(name, _text(exception, types.EXN)) from None
    finally:
        _is_running = False


class _Opaque(Handle):
    def __repr__(self) -> str:
        with _HEAP:
            return f"<Mini-ML {show_type(self._type)}: {_text(self._pinned.value, self._type)}>"

    def __reduce__(self) -> Any:
        raise TypeError("a Mini-ML value cannot be copied or pickled")


class _Function(_Opaque):
    """Given fewer arguments than it takes, it gives a function of the rest. No arguments stands for `()`.
    A keyword gives the parameter with that label."""

    def __call__(self, /, *arguments: object, **labelled: object) -> Any:
        with _HEAP, _running() as session:
            encoder, result = Encoder(self._type), substitute(self._type, {}, CALL_LEVEL)
            items: list[Item] = []
            try:
                waiting = list(arguments or ([None] if not labelled or _awaits_unit(result, labelled) else []))
                while waiting or labelled:
                    if not (parts := as_arrow(result)):
                        takes = f"no argument `{min(labelled)}`" if labelled else counted(len(items), "argument")
                        raise TypeError(f"the function takes {takes}")
                    label, parameter, result = parts
                    if label[1:] in labelled or label[:1] == "?":
                        argument = labelled.pop(label[1:], None)
                    elif waiting:
                        argument = waiting.pop(0)
                    else:
                        raise TypeError(f"it must be given before `{min(labelled)}`")
                    items.append(encoder.encode(argument, parameter))
            except (TypeError, RecursionError) as error:
                encoder.undo()
                reason = error if isinstance(error, TypeError) else "it is nested too deep"
                raise TypeError(f"argument {len(items) + 1} of {show_type(self._type)}: {reason}") from None
            restrict(result, CALL_LEVEL - 1)
            generalise(result, CALL_LEVEL - 1)
            return decode(session.apply(self._pinned, items, encoder.image), result, _handle)


def _awaits_unit(type_: Type, labelled: dict[str, object]) -> bool:
    """Whether the first parameter that the keywords leave to be given is `()`."""
    while (parts := as_arrow(type_)) and (parts[0][1:] in labelled or parts[0][:1] == "?"):
        type_ = parts[2]
    return parts is not None and head_of(parts[1]) is types.UNIT.head


def _handle(value: int, type_: Type) -> Handle:
    return (_Function if as_arrow(type_) else _Opaque)(Pinned(_definitions().session, value), type_)


class Program:
    """Its attributes are the program's top-level values."""

    def __init__(self, symbols: dict[Value, str]) -> None:
        self.__values = {value.name: (symbol, value.type) for value, symbol in symbols.items()}

    def __getattr__(self, name: str) -> Any:
        value = vars(self).get("_Program__values", {}).get(name)
        if value is None:
            raise AttributeError(f"the Mini-ML program defines no value `{name}`", name=name, obj=self)
        with _HEAP:
            converted = decode(_definitions().session.value(value[0]), value[1], _handle)
        if isinstance(converted, Handle):  # an array, though, is read afresh each time
            vars(self)[name] = converted
        return converted

    def __dir__(self) -> list[str]:
        return list(self.__values)

    def __repr__(self) -> str:
        return f"<Mini-ML program: {', '.join(self.__values)}>"


def load_program(source: Source) -> Program:
    with COMPILER:
        items = with_deep_stack(lambda: parse(source, library.parse_tables()))
    with _HEAP, _running() as session:
        with COMPILER:
            _definitions().units.modules.clear()  # each program has its own files
            unit = _definitions().check(items, source, None, StageRunner())
            values = [each for each in unit.module.names.values.values() if not class_of_value(each)]
            code, symbols = _definitions().compile(unit, values, StageRunner())
        try:
            _definitions().start(code)
        finally:
            session.call(_FLUSH)
    return Program(symbols)
