"""The constructs that a machine may lack, by the names that a refusal gives them."""

from __future__ import annotations

from collections.abc import Iterator

from mlc.frontend.base.source import Span
from mlc.machines.tracing import terms as t

NUMBERS, BOOLEANS, UNIT, FUNCTIONS = "numbers", "booleans", "`()`", "functions"
LET, RECURSION, RECURSIVE_VALUES = "`let`", "recursion", "recursive values other than functions"
IF, MATCH, FAILURE = "`if`", "`match`", "exceptions"
TUPLES, LISTS, RECORDS, CONSTRUCTORS = "tuples", "lists", "records", "constructors"
OBSERVE, SEQ, PAR, PROCESSES = "`observe`", "`seq`", "`par`", "processes"

DATA = frozenset({TUPLES, LISTS, RECORDS, CONSTRUCTORS})
OPERATORS = frozenset(f"`{operator}`" for operator in (*t.ARITHMETIC, *t.COMPARISONS, "not"))
CONTROL = frozenset({BOOLEANS, FUNCTIONS, LET, RECURSION, IF, MATCH, FAILURE, SEQ, PAR})
EVERYTHING = CONTROL | DATA | OPERATORS | {NUMBERS, UNIT, RECURSIVE_VALUES, OBSERVE, PROCESSES}

_PLAIN: dict[type, str] = {
    t.Integer: NUMBERS,
    t.Boolean: BOOLEANS,
    t.Lambda: FUNCTIONS,
    t.Apply: FUNCTIONS,
    t.Let: LET,
    t.If: IF,
    t.Fail: FAILURE,
    t.Observe: OBSERVE,
    t.Seq: SEQ,
    t.Par: PAR,
    t.Instantiate: PROCESSES,
}
_BUILT_IN = {t.UNIT: UNIT, t.TUPLE: TUPLES, t.NIL: LISTS, t.CONS: LISTS}


def constructs_in(whole: t.Term) -> Iterator[tuple[str, Span]]:
    for term in t.subterms(whole):
        match term:
            case t.Operation(span, operator):
                yield f"`{operator}`", span
            case t.Construct(span, name):
                yield _kind_of(name), span
            case t.Mu(span, name, body):
                yield from _recursion(span, [(name, body)])
            case t.LetRec(span, bindings):
                yield from _recursion(span, bindings)
            case t.Destructure(span, pattern):
                yield LET, span
                yield from _in_pattern(pattern)
            case t.Match(span, _, cases):
                yield MATCH, span
                for case in cases:
                    yield from _in_pattern(case.pattern)
            case _ if type(term) in _PLAIN:
                yield _PLAIN[type(term)], term.span


def _kind_of(constructor: str) -> str:
    return _BUILT_IN.get(constructor, RECORDS if constructor.startswith("{") else CONSTRUCTORS)


def _recursion(span: Span, bindings: list[tuple[str, t.Term]]) -> Iterator[tuple[str, Span]]:
    yield RECURSION, span
    yield from ((RECURSIVE_VALUES, value.span) for _, value in bindings if not isinstance(value, t.Lambda))


def _in_pattern(pattern: t.Pattern) -> Iterator[tuple[str, Span]]:
    match pattern:
        case t.Integer() | t.Boolean():
            yield _PLAIN[type(pattern)], pattern.span
        case t.BindPattern(_, _, inner) if inner:
            yield from _in_pattern(inner)
        case t.ConstructPattern(span, name, parts):
            yield _kind_of(name), span
            for part in parts:
                yield from _in_pattern(part)
        case t.OrPattern(_, parts):
            for part in parts:
                yield from _in_pattern(part)
