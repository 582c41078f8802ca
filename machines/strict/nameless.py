"""The translation to de Bruijn's notation, `Π ⊢ e ⇓ d`: a name becomes its first position in the context Π."""

from __future__ import annotations

from mlc.machines.strict.language import NAMELESS, App, Expr, Fix, If, Index, Lam, Let, Op, Var


def nameless(whole: Expr) -> Expr:
    depths: dict[str, list[int]] = {}  # of each name's binders

    def under(name: str, body: Expr, depth: int) -> Expr:
        depths.setdefault(name, []).append(depth + 1)
        result = translated(body, depth + 1)
        depths[name].pop()
        return result

    def translated(expr: Expr, depth: int) -> Expr:
        match expr:
            case Var(x):
                return Index(depth - depths[x][-1])
            case Lam(x, _, e) | Fix(x, _, e):
                return type(expr)(NAMELESS, None, under(x, e, depth))
            case Let(x, e1, e2):
                return Let(NAMELESS, translated(e1, depth), under(x, e2, depth))
            case App(e1, e2):
                return App(translated(e1, depth), translated(e2, depth))
            case Op(operator, e1, e2):
                return Op(operator, translated(e1, depth), translated(e2, depth))
            case If(e1, e2, e3):
                return If(translated(e1, depth), translated(e2, depth), translated(e3, depth))
        return expr

    return translated(whole, 0)
