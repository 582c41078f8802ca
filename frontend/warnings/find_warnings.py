"""Finds what is allowed, but is probably a mistake. Each warning has the number and name that OCaml gives it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from mlc.frontend.base.diagnostics import ASSIGNING_ADVICE, COMMA_ADVICE, MOST_MESSAGES, Label, Message
from mlc.frontend.base.source import Source, Span
from mlc.frontend.parsing import syntax as s
from mlc.frontend.parsing.lexer import tokenise
from mlc.frontend.patterns.decision_trees import is_irrefutable
from mlc.frontend.patterns.exhaustiveness import find_coverage
from mlc.frontend.patterns.pattern_printer import format_pattern
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.expansion import as_arrow, expand, head_of, is_unknown
from mlc.frontend.typesystem.type_printer import TypePrinter
from mlc.frontend.typesystem.types import UNIT, Applied, Type
from mlc.frontend.warnings.attributes import Sort, without_silenced
from mlc.frontend.warnings.candidates import Cases, Dropped, WarningCandidates

_EXAMPLES_SHOWN = 3
_LONGEST_EXAMPLE = 120

Found = Iterator[tuple[Sort, Message]]


def find_warnings(candidates: WarningCandidates, is_lazy: bool) -> list[Message]:
    found = [each for cases in candidates.matches for each in _of_cases(candidates, cases)]
    for span, pattern, subject in candidates.bindings:
        if not is_irrefutable(pattern) and (missing := find_coverage([pattern], [False], subject)[0]):
            found.append((Sort.PARTIAL_MATCH, _not_exhaustive(span, "pattern", missing)))
    found += [each for dropped in candidates.dropped for each in _of_dropped(dropped, is_lazy)]
    found += [*_unused_variables(candidates), *_comma_lists(candidates), *_carriage_returns(candidates.source)]
    found.sort(key=lambda each: each[1].span[0])
    warnings = list(islice(without_silenced(found, candidates.source, candidates.items), MOST_MESSAGES))
    for each in warnings:
        each.source = candidates.source
    return warnings


def _of_cases(candidates: WarningCandidates, cases: Cases) -> Found:
    owner, arms, must_cover, subject = cases
    if len(arms) == 1 and not arms[0][0].guard and is_irrefutable(arms[0][1]):
        return
    guarded = [case.guard is not None for case, _ in arms]
    missing, unused = find_coverage([pattern for _, pattern in arms], guarded, subject)
    if missing and must_cover:
        place, word = candidates.keyword(owner) or (arms[0][0].pattern.span, "")
        warning = _not_exhaustive(place, f"`{word}`" if word else "pattern", missing)
        if any(guarded) and not find_coverage([pattern for _, pattern in arms], [False] * len(arms), subject)[0]:
            warning.notes.append("a case with `when` does not count, since its guard may be false")
        candidates.explain_if_robbed(warning, owner)
        yield Sort.PARTIAL_MATCH, warning
    for case in (arms[number][0] for number in unused if not isinstance(arms[number][0].body, s.Unreachable)):
        warning = Message(case.pattern.span, "this case is never used: those before it match all that it does")
        if not candidates.explain_if_swallowed(warning, owner, case):
            warning.labels += _catch_all(arms, case)
        yield Sort.REDUNDANT_CASE, warning


def _catch_all(arms: list[tuple[s.Case, t.Pattern]], unused: s.Case) -> list[Label]:
    for case, pattern in arms:
        if case is unused:
            break
        if not case.guard and ((name := t.plain_name(pattern)) or pattern is t.ANY):
            text = f"`{name.name}` is a new variable, and matches anything" if name else "this matches anything"
            return [Label(case.pattern.span, text)]
    return []


def _not_exhaustive(span: Span, what: str, missing: list[t.Pattern]) -> Message:
    if missing[0] is t.ANY:
        return Message(span, f"this {what} is not exhaustive: it does not match every value")
    examples = [format_pattern(each) for each in missing[:_EXAMPLES_SHOWN]]
    examples = [each if len(each) <= _LONGEST_EXAMPLE else each[:_LONGEST_EXAMPLE] + "..." for each in examples]
    examples = [each if "`" in each else f"`{each}`" for each in examples]
    *most, last = examples + (["others"] if len(missing) > _EXAMPLES_SHOWN else [])
    listed = f"{', '.join(most)} or {last}" if most else last
    return Message(span, f"this {what} is not exhaustive: it does not match {listed}")


def _of_dropped(dropped: Dropped, is_lazy: bool) -> Found:
    """In a lazy program, `;` is the way to demand any value."""
    expr, type_, is_statement = dropped
    if is_unknown(type_) or head_of(type_) is UNIT.head:
        return
    call = next((each for each in _results(expr) if isinstance(each, s.Apply)), None) if as_arrow(type_) else None
    if call:
        message = "this call lacks an argument, and the function that it gives is ignored"
        yield Sort.IGNORED_PARTIAL_APPLICATION, Message(call.span, message, f"its type is {_shown(type_)}")
    elif is_statement and not is_lazy:
        hint = "if that is meant, pass it to `ignore`"
        if as_arrow(type_):
            hint = "it is a function, and is not called: is an argument missing?"
        elif isinstance(expr, s.Apply) and isinstance(expr.function, s.Variable) and str(expr.function.name) == "=":
            hint = ASSIGNING_ADVICE
        message = f"this has type {_shown(type_)}, not unit, and its value is ignored"
        yield Sort.NON_UNIT_STATEMENT, Message(expr.span, message, hint)


def _results(expr: s.Expr) -> list[s.Expr]:
    """The parts that may give its value."""
    match expr:
        case s.Let(body=last) | s.Sequence(second=last):
            return _results(last)
        case s.If(_, _, then, otherwise) if otherwise:
            return _results(then) + _results(otherwise)
        case s.Match() | s.Try():
            tried = _results(expr.body) if isinstance(expr, s.Try) else []
            return tried + [each for case in expr.cases for each in _results(case.body)]
    return [expr]


def _shown(type_: Type) -> str:
    return TypePrinter([type_]).text(type_)


def _unused_variables(candidates: WarningCandidates) -> Found:
    groups = [group for group in reversed(candidates.locals) if candidates.used.isdisjoint(group)]
    for value, span in {value: span for group in groups for value, span in group.items()}.items():
        if not value.name.startswith("_"):
            hints = [f"if that is meant, name it `_{value.name}`"] if value.name[0].isalpha() else []
            yield Sort.UNUSED_VAR, Message(span, f"the variable `{value.name}` is never used", *hints)


def _carriage_returns(source: Source) -> Found:
    for kind, value, start, end in tokenise(source.text) if "\r\n" in source.text else ():
        is_kept = kind == "STRING" and isinstance(value, bytes) and b"\r\n" in value
        if is_kept and "\r\n" in source.text[start:end].replace("\\\r\n", ""):
            hint = "save the file with LF line ends, or write each as `\\n`"
            yield Sort.EOL_IN_STRING, Message((start, end), "this string keeps the CR of the file's line ends", hint)


def _comma_lists(candidates: WarningCandidates) -> Found:
    """A pair, or a tuple of several types, is often written so on purpose."""
    for span, type_ in candidates.comma_lists.items():
        parts = known.arguments if isinstance(known := expand(type_), Applied) else []
        if len(parts) > 2 and len(set(map(head_of, parts))) == 1 and head_of(parts[0]):
            notes = COMMA_ADVICE, "if one tuple is meant, put parentheses around it"
            yield Sort.COMMA_LIST, Message(span, f"this is one element: a tuple of {len(parts)}", *notes)
