"""The strict machines, and the constructs that each has."""

from __future__ import annotations

from mlc.machines.strict import am, arithmetic, machine_k, machine_l, msecd, msecd_big, natural, secd
from mlc.machines.strict.values import NATURALS
from mlc.machines.tracing.constructs import CONTROL, NUMBERS, OPERATORS, RECURSIVE_VALUES, UNIT
from mlc.machines.tracing.stepping import Machine

_MINIML = CONTROL | OPERATORS | {NUMBERS, UNIT}
_PCF = _MINIML | {RECURSIVE_VALUES}
_SUMS = frozenset({NUMBERS, "`+`", "`*`"})

MACHINES = [
    Machine("l", "PCF's structural semantics, by value", _PCF, machine_l.run, (NATURALS,)),
    Machine("k", "PCF with a stack of frames, and their types", _PCF, machine_k.run, (NATURALS,)),
    Machine("arith", "LDI, ADD and MUL on a stack, with its compiler", _SUMS, arithmetic.run, (NATURALS,)),
    Machine("secd", "The SECD, for functions and booleans, with its compiler", CONTROL | {"`not`"}, secd.run),
    Machine(
        "am", "The machine AM, for the language While, with its translation", frozenset(), am.run, language="While"
    ),
    Machine("natural", "MiniML's natural semantics, as a derivation", _MINIML, natural.run_named, (NATURALS,)),
    Machine("debruijn", "The natural semantics with de Bruijn's indices", _MINIML, natural.run_nameless, (NATURALS,)),
    Machine("msecd", "The modern SECD by small steps, with its compiler", _MINIML, msecd.run, (NATURALS,)),
    Machine("msecd-big", "The modern SECD by big steps, with its compiler", _MINIML, msecd_big.run, (NATURALS,)),
]
