"""Writes the normalised language as the thesis does, but with Mini-ML's constructors and infix operators."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import assert_never

from mlc.machines.lazy.language import (
    HOLE,
    Alternative,
    App,
    Atom,
    Case,
    Con,
    Coordinated,
    Expr,
    Fail,
    Lam,
    Letrec,
    Observed,
    Op,
    Place,
    Tag,
    Var,
)
from mlc.machines.tracing.terms import CONS, TUPLE
from mlc.machines.tracing.text import CUT

Namer = Callable[[Atom], str]
Piece = str | Expr

CONTROL_WIDTH, STORED_WIDTH = 200, 60  # where a state cuts its control, and code in its heap or on its stack
_WIDTH = 100


def show(expr: Expr, most: int | None = None, name: Namer = str) -> str:
    """On one line, which is cut after `most` characters."""
    out, size, pending = [], 0, [_pieces(expr, name)]
    while pending:
        piece = next(pending[-1], None)
        if piece is None:
            pending.pop()
        elif isinstance(piece, str):
            out.append(piece)
            size += len(piece)
            if most is not None and size > most:
                return "".join(out)[:most].rstrip() + CUT
        else:
            pending.append(_pieces(piece, name))
    return "".join(out)


def show_stored(expr: Expr) -> str:
    return show(expr, STORED_WIDTH)


def show_label(label: str) -> str:
    return "".join(char if char.isprintable() else f"\\{ord(char):03}" for char in label)


def show_place(place: Place) -> str:
    return f"({place[0]},{place[1]})"


def show_constructor(tag: Tag | int, fields: Sequence[str]) -> str:
    if isinstance(tag, int):
        return str(tag)
    if tag.name == TUPLE:
        return f"({', '.join(fields)})"
    return " :: ".join(fields) if tag.name == CONS and fields else " ".join([tag.name, *fields])


def _pieces(expr: Expr, name: Namer) -> Iterator[Piece]:
    match expr:
        case Var(atom):
            yield name(atom)
        case Observed(atom, mark):
            yield f"{name(atom)}@{f'{{{show_label(mark)}}}' if isinstance(mark, str) else show_place(mark)}"
        case Lam(_, body):
            yield from (_lambda(expr, name), " ", body)
        case App(function, arguments):
            yield from _bracketed(function, isinstance(function, Var | App))
            yield from (f" {name(each)}" for each in arguments)
        case Letrec(names, values, body, is_recursive):
            yield "letrec " if is_recursive else "let "
            for position, (variable, value) in enumerate(zip(names, values, strict=True)):
                yield ("; " if position > 0 else "") + _binding(variable, name)
                yield value
            yield from (" in ", body)
        case Con(tag, fields):
            yield show_constructor(tag, [name(each) for each in fields])
        case Case(subject, alternatives):
            if subject is not HOLE:
                yield from ("case ", subject, " of ")
            yield from _alternatives(alternatives, name)
        case Op(operator, left, right):
            yield from _operand(left)
            yield f" {operator} "
            yield from _operand(right)
        case Coordinated(operator, left, right):
            yield f"{name(left)} {f'`{operator}`' if operator.isalpha() else operator} {name(right)}"
        case Fail():
            yield "error"
        case _:
            assert_never(expr)


def _lambda(expr: Lam, name: Namer) -> str:
    observers = f"@[{','.join(map(show_place, expr.observers))}] " if expr.observers else ""
    return f"λ{observers}{' '.join(map(name, filter(None, expr.parameters)))}."


def _binding(variable: str, name: Namer) -> str:
    return f"{name(variable)} = " if variable else ""


def _bracketed(expr: Expr, is_closed: bool) -> tuple[Piece, ...]:
    return (expr,) if is_closed else ("(", expr, ")")


def _operand(expr: Expr) -> tuple[Piece, ...]:
    is_constant = isinstance(expr, Con) and not expr.fields and not (isinstance(expr.tag, int) and expr.tag < 0)
    return _bracketed(expr, is_constant or isinstance(expr, Var | App))


def _pattern(alternative: Alternative, name: Namer) -> str:
    variables = [name(each) if each else "_" for each in alternative.variables]
    if alternative.tag is None:
        return variables[0] if variables else "otherwise"
    return show_constructor(alternative.tag, variables)


def _alternatives(alternatives: Sequence[Alternative], name: Namer) -> Iterator[Piece]:
    yield "{"
    for position, each in enumerate(alternatives):
        yield from (f"{'; ' if position > 0 else ''}{_pattern(each, name)} → ", each.body)
    yield "}"


def show_program(expr: Expr) -> str:
    """On as many lines as it needs."""
    lines: list[str] = []
    pending = [(0, "", expr)]
    while pending:
        depth, heading, expr = pending.pop()
        margin = "  " * min(depth, _WIDTH // 4)
        room = max(_WIDTH - len(margin + heading), _WIDTH // 4)
        while isinstance(expr, Lam) and show(expr, room).endswith(CUT):
            heading, expr = f"{heading}{_lambda(expr, str)} ", expr.body
        is_long = show(expr, room).endswith(CUT) or (isinstance(expr, Letrec) and len(lines) == 0 == len(heading))
        if isinstance(expr, Letrec) and is_long:
            lines.append(f"{margin}{heading}{'letrec' if expr.is_recursive else 'let'}")
            inner = depth + (heading not in ("", "in "))
            bindings = [(inner + 1, _binding(x, str), e) for x, e in zip(expr.names, expr.values, strict=True)]
            pending += [(inner, "in ", expr.body), *reversed(bindings)]
        elif isinstance(expr, Case) and is_long:
            lines.append(f"{margin}{heading}case {show(expr.subject)} of")
            pending += [(depth + 1, f"{_pattern(each, str)} → ", each.body) for each in reversed(expr.alternatives)]
        else:
            lines.append(margin + heading + show(expr))
    return "\n".join(lines)
