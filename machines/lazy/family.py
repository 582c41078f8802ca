"""The lazy machines, for the catalogue."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from mlc.machines.lazy.hood_sharing import HoodSharing
from mlc.machines.lazy.hugs_hood import HugsHood
from mlc.machines.lazy.language import Expr
from mlc.machines.lazy.launchbury import Launchbury
from mlc.machines.lazy.mark1 import Mark1
from mlc.machines.lazy.mark2 import Mark2
from mlc.machines.lazy.mark3 import Mark3
from mlc.machines.lazy.normaliser import Form, normalise
from mlc.machines.lazy.sestoft import Sestoft
from mlc.machines.lazy.stg import Stg
from mlc.machines.lazy.stg_hood import StgHood, StgHoodUnboxed
from mlc.machines.lazy.stg_language import to_stg
from mlc.machines.tracing.constructs import EVERYTHING, OBSERVE, PROCESSES
from mlc.machines.tracing.outcomes import Answer
from mlc.machines.tracing.stepping import Machine, Trace
from mlc.machines.tracing.terms import Program

_OBSERVING = EVERYTHING - {PROCESSES}
_PLAIN = _OBSERVING - {OBSERVE}


class _Ready(Protocol):
    def run(self) -> Answer: ...


def _machine(
    name: str,
    summary: str,
    has: frozenset[str],
    translate: Callable[[Program], Expr],
    load: Callable[[Expr, Trace], _Ready],
    *options: str,
) -> Machine:
    def run(program: Program, trace: Trace) -> Answer:
        return load(translate(program), trace).run()

    return Machine(name, summary, has, run, options, is_lazy=True)


def _to_launchbury(program: Program) -> Expr:
    return normalise(program, Form.LAUNCHBURY)


def _to_sestoft(program: Program) -> Expr:
    return normalise(program, Form.SESTOFT)


def _stg_hood(program: Expr, trace: Trace) -> StgHood:
    return (StgHoodUnboxed if trace.options.get("unboxed") else StgHood)(program, trace)


MACHINES = [
    _machine("launchbury", "Launchbury's natural semantics of call-by-need", _PLAIN, _to_launchbury, Launchbury),
    _machine("sestoft", "Sestoft's natural semantics, with observations", _OBSERVING, _to_sestoft, Sestoft),
    _machine("mark1", "Sestoft's machine with substitution, and observations", _OBSERVING, _to_sestoft, Mark1),
    _machine("mark2", "Sestoft's machine with environments, and observations", _OBSERVING, _to_sestoft, Mark2, "trim"),
    _machine("mark3", "Sestoft's machine with de Bruijn indices", _PLAIN, _to_sestoft, Mark3, "trim"),
    _machine("stg", "The STG machine, with boxed numbers and partial applications", _PLAIN, to_stg, Stg),
    _machine("stg-hood", "STG observing as Hood does, by cloning closures", _OBSERVING, to_stg, _stg_hood, "unboxed"),
    _machine("hugs-hood", "STG observing as Hugs does, by marking shared closures", _OBSERVING, to_stg, HugsHood),
    _machine("hood-sharing", "STG observing what Hood does, with no loss of sharing", _OBSERVING, to_stg, HoodSharing),
]
