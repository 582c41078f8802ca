"""The local rules of one active thread: the core's (figure 8.3), its observations (8.4), and `seq` and `par` (8.5).

A rule changes no old binding. It only says what is to change, so all the threads of a step see the same heap.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from mlc.machines.lazy.language import App, Case, Con, Coordinated, Expr, Lam, Letrec, Observed, Op, Var, substitute
from mlc.machines.lazy.normaliser import Variables
from mlc.machines.lazy.primitives import choose, fields_of, no_rule, not_a_function, primitive
from mlc.machines.parallel.core import is_whnf, with_named_heads
from mlc.machines.parallel.system import Binding, System
from mlc.machines.tracing.processes import ProcessLabel


class Change(NamedTuple):
    rule: str
    expr: Expr  # that the thread goes on with
    demanded: Binding | None = None
    blocks: bool = True  # on what it demanded


def local_rule(system: System, p: Binding) -> Change:
    """Raises Stuck if there is none."""
    e, process, log = p.expr, p.process, p.process.log
    fresh, spend = system.table.fresh, system.table.spend

    def allocate(expr: Expr) -> str:
        return system.bind(process, fresh(), expr).pointer

    for rule, q in _needed(system, e):
        if q is p:
            return Change("black-hole@" if isinstance(e, Observed) else "black-hole", e, q)
        if not is_whnf(q.expr):
            if isinstance(e, Observed) and isinstance(e.mark, tuple):
                log.enter(e.mark)
            return Change(rule, e, q)

    match e:
        case Var(name):
            return Change("value", system[name].expr)
        case App(Var(name), [argument]):
            match system[name].expr:
                case Lam([x], body, ()):
                    return Change("β-reduction", substitute(body, {x: argument}, spend))
                case Lam([x], body, observers):
                    spend(len(observers))
                    line = log.fun(observers)
                    watched = allocate(Observed(argument, (line, 0)))
                    result = allocate(substitute(body, {x: watched}, spend))
                    return Change("β-reduction@", Observed(result, (line, 1)))
                case other:
                    raise not_a_function(other)
        case Letrec(names, values, body):
            pointers = {x: fresh(x) for x in names}
            for pointer, value in zip(pointers.values(), values, strict=True):
                system.bind(process, pointer, substitute(value, pointers, spend))
            return Change("letrec", substitute(body, pointers, spend))
        case Case(Var(name), alternatives):
            chosen = choose(alternatives, w := system[name].expr)
            changes = dict(zip(chosen.variables, fields_of(w), strict=False))
            return Change("case-reduction", substitute(chosen.body, changes, spend))
        case Op(operator, Var(left), Var(right)):
            w = primitive(operator, system[left].expr, system[right].expr)
            return Change("opP-reduction", w if is_whnf(w) else with_named_heads(w, Variables().fresh))
        case Observed(name, str(label)):
            text = label.of_process(process.number) if isinstance(label, ProcessLabel) else label
            return Change("observ", Observed(name, log.observe(text)))
        case Observed(name, tuple(place)):
            match system[name].expr:
                case Lam(_, _, observers) as function:
                    log.function(place)
                    return Change(
                        "value@LO" if observers else "value@L", replace(function, observers=(place, *observers))
                    )
                case Con(tag, fields):
                    line = log.cons(place, tag)
                    copies = [allocate(Observed(field, (line, port))) for port, field in enumerate(fields, 1)]
                    return Change("value@C", Con(tag, tuple(copies)))
        case Coordinated("seq", _, second):
            return Change("rm-seq", Var(second))
        case Coordinated("par", first, second):
            return Change("par", Var(second), system[first], blocks=False)
    raise no_rule(e)


def _needed(system: System, e: Expr) -> list[tuple[str, Binding]]:
    """The bindings q with e ∈ ble(q) (definition 8.2), from the left, each with the rule that demands it."""
    match e:
        case Var(name):
            return [("demand", system[name])]
        case App(Var(name)):
            return [("app-demand", system[name])]
        case Case(Var(name)):
            return [("case-demand", system[name])]
        case Op(_, Var(left), Var(right)):
            return [("opP-demand", system[left]), ("opP-demand", system[right])]
        case Observed(name, tuple()):
            return [("demand@", system[name])]
        case Coordinated("seq", name):
            return [("seq", system[name])]
    return []
