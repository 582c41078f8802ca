"""How the time and memory of `mlc build` grow with the size of a program, from a tenth of it to the whole."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from benchmarks.running import Sample, progress, require_output, sample
from mlc.bench.measure import MLC

Written = tuple[str, int]  # a program, and the number that it prints

_ONE = "let one = Array.length Sys.argv\n"  # unknown to the compiler, which could else fold the program to its answer
_MODULUS = 1009


@dataclass(frozen=True, slots=True)
class Cost:
    cpu_seconds: float
    user_seconds: float
    peak_mib: float


def least_cost(samples: Iterable[Sample]) -> Cost:
    best = min(samples, key=lambda each: each.cpu_seconds)
    return Cost(best.cpu_seconds, best.user_seconds, best.peak_mib)


@dataclass(frozen=True, slots=True)
class Growth:
    what: str
    size: int
    tenth: Cost
    whole: Cost


def _definitions(size: int) -> Written:
    """Values and functions by turns, each of which uses the one before."""
    lines, value = [_ONE, "let v0 = one\n"], 1
    for n in range(1, size // 2 + 1):
        lines.append(f"let f{n} x = (x * v{n - 1} + {n}) mod {_MODULUS}\nlet v{n} = f{n} {n % 7 + 2}\n")
        value = ((n % 7 + 2) * value + n) % _MODULUS
    return f"{''.join(lines)}let () = print_int v{size // 2}\n", value


def _list(size: int) -> Written:
    items = [n * n % _MODULUS for n in range(size)]
    text = ";\n".join(map(str, items))
    return f"let items = [{text}]\nlet () = print_int (List.fold_left ( + ) 0 items)\n", sum(items)


def _nested_lets(size: int) -> Written:
    lines, value = [_ONE, "let f x0 =\n"], 1
    for n in range(1, size + 1):
        lines.append(f"  let x{n} = (x{n - 1} * 3 + {n}) mod {_MODULUS} in\n")
        value = (value * 3 + n) % _MODULUS
    return f"{''.join(lines)}  x{size}\nlet () = print_int (f one)\n", value


def _match(size: int) -> Written:
    arms = "".join(f'  | {n % 50}, "{n}" -> one + {n}\n' for n in range(size))
    total = f"List.fold_left ( + ) 0 (List.init {size} (fun n -> f (n mod 50, string_of_int n)))"
    return f"{_ONE}let f = function\n{arms}  | _ -> 0\nlet () = print_int ({total})\n", size + sum(range(size))


_PROGRAMS: dict[str, tuple[Callable[[int], Written], int]] = {
    "top-level definitions": (_definitions, 20_000),
    "elements of a list": (_list, 100_000),
    "nested lets": (_nested_lets, 10_000),
    "arms of a match": (_match, 2_000),
}


def _best_build(what: str, written: Written, runs: int, folder: Path) -> Cost:
    (folder / "large.ml").write_text(written[0])
    samples = [sample([*MLC, "build", "large.ml"], folder) for _ in range(runs)]
    require_output(f"the program of {what}", sample(["./large"], folder).output, str(written[1]).encode())
    return least_cost(samples)


def growths(runs: int, scale: int, folder: Path) -> list[Growth]:
    """`scale` divides the sizes."""
    found = []
    for what, (write, whole) in _PROGRAMS.items():
        size = max(whole // scale, 20)
        progress(f"building {size:,} {what}")
        tenth, full = (_best_build(what, write(each), runs, folder) for each in (size // 10, size))
        found.append(Growth(what, size, tenth, full))
    return found
