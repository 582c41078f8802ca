"""De Bruijn indices for the normalised language, counted from 1. A binder keeps its place, with no name."""

from __future__ import annotations

from collections.abc import Callable

from mlc.machines.lazy.language import Atom, Expr, Index, Letrec, rebuilt, with_binders


def nameless(program: Expr) -> Expr:
    levels: dict[Atom, int] = {}

    def translated(expr: Expr, depth: int) -> Expr:
        def inside(part: Expr, bound: tuple[str, ...]) -> Expr:
            if bound and not (isinstance(expr, Letrec) and bound[0] in levels):
                levels.update((x, level) for level, x in enumerate(bound, depth))
            return translated(part, depth + len(bound))

        return with_binders(rebuilt(expr, lambda x: Index(depth - levels[x]), inside), lambda _: "")

    return translated(program, 0)


def compacted(code: Expr, spend: Callable[[], None]) -> tuple[Expr, list[Index]]:
    """The indices that are free in it, in rising order, and the code for an environment of only those."""
    kept = sorted(each for each in code.free if isinstance(each, Index))
    moved = {int(old): new for new, old in enumerate(kept, 1)}

    def renumbered(expr: Expr, depth: int) -> Expr:
        def atom(n: Atom) -> Atom:
            return Index(moved[n - depth] + depth) if isinstance(n, Index) and n > depth else n

        spend()
        return rebuilt(expr, atom, lambda part, bound: renumbered(part, depth + len(bound)))

    return (renumbered(code, 0) if kept and kept[-1] > len(kept) else code), kept
