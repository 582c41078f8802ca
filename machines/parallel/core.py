"""The GpH-Eden core (figure 8.1): the lazy machines' language, where whatever a thread may wait for is a variable."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from typing import TypeGuard

from mlc.machines.lazy.language import App, Case, Con, Coordinated, Expr, Lam, Letrec, Tag, Var, rebuilt
from mlc.machines.lazy.normaliser import Form, Variables, normalise
from mlc.machines.tracing.terms import CONS, NIL, Program

MAIN, CHANNEL = "p_main", "ch"  # a channel's name is this and a number


class _Variables(Variables):
    def fresh(self, stem: str) -> str:
        return super().fresh(f"{stem}'" if re.fullmatch(rf"{MAIN}|{CHANNEL}\d+", stem) else stem)


def to_core(program: Program) -> Expr:
    variables = _Variables()
    return with_named_heads(normalise(program, Form.PARALLEL, variables), variables.fresh)


def with_named_heads(expr: Expr, fresh: Callable[[str], str]) -> Expr:
    """Or-patterns leave calls like `f x y`, and the comparison of data leaves cases on operations."""
    match expr := rebuilt(expr, lambda atom: atom, lambda part, _: with_named_heads(part, fresh)):
        case App(function) if not isinstance(function, Var):
            return Letrec((name := fresh("fn"),), (function,), replace(expr, function=Var(name)))
        case Case(subject) if not isinstance(subject, Var):
            return Letrec((name := fresh("sign"),), (subject,), replace(expr, subject=Var(name)))
    return expr


def is_whnf(expr: Expr) -> TypeGuard[Lam | Con]:
    return isinstance(expr, Lam | Con)


def is_instantiation(expr: Expr) -> TypeGuard[Coordinated]:
    return isinstance(expr, Coordinated) and expr.operator == "#"


def is_nil(expr: Expr) -> bool:
    return isinstance(expr, Con) and isinstance(expr.tag, Tag) and expr.tag.name == NIL


def head_of(expr: Expr) -> str | None:
    """If it is a cell of a list."""
    is_cell = isinstance(expr, Con) and isinstance(expr.tag, Tag) and expr.tag.name == CONS
    return str(expr.fields[0]) if isinstance(expr, Con) and is_cell else None
