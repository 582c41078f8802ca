"""The parallel machines, for the catalogue."""

from __future__ import annotations

from mlc.machines.parallel.core import to_core
from mlc.machines.parallel.eden import Eden
from mlc.machines.parallel.gph import Gph
from mlc.machines.tracing.constructs import EVERYTHING
from mlc.machines.tracing.stepping import Machine

MACHINES = [
    Machine(
        "gph",
        "GpH's threads on one heap, with observations",
        EVERYTHING,
        lambda program, trace: Gph(to_core(program), trace).run(),
        ("processors",),
        is_lazy=True,
    ),
    Machine(
        "eden",
        "Eden's processes, channels and streams, with observations",
        EVERYTHING,
        lambda program, trace: Eden(to_core(program), trace).run(),
        ("marks",),
        is_lazy=True,
    ),
]
