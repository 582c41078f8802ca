"""Each limit, from both sides. The caps on time and memory are far above need: they turn a blow-up into a failure."""

import resource
import subprocess
import sys

import pytest

NESTINGS = {
    "parentheses": ("let x = ", "(", "1", ")"),
    "lists": ("let x = ", "[", "1", "]"),
    "functions": ("let f = ", "fun _ -> ", "1", ""),
    "matches": ("let f x = ", "match x with 0 -> 1 | x -> ", "x", ""),
    "patterns": ("let f = function ", "Some (", "_", ")"),
    "modules": ("", "module M = struct ", "let x = 1", " end"),
}
TOWERS = {
    "calls": ("let t0 x = (x, x)\n", "let t{1} x = t{0} (t{0} x)\n", ""),
    "local calls": ("let n = let t0 x = (x, x) in\n", "let t{1} x = t{0} (t{0} x) in\n", "1"),
    "pairs": ("let t0 = 1\n", "let t{1} = (t{0}, t{0})\n", ""),
    "polymorphic pairs": ("let t0 x = x\n", "let t{1} = (t{0}, t{0})\n", ""),
}


def set_caps():
    resource.setrlimit(resource.RLIMIT_CPU, (120, 120))
    resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))


@pytest.fixture
def capped():
    def run(program, command=("run", "--engine", "interp")):
        command = [sys.executable, "-m", "mlc", *command, "-"]
        result = subprocess.run(command, input=program.encode(), capture_output=True, preexec_fn=set_caps)
        return result.returncode, result.stderr.decode().partition("\n")[0]

    return run


def nested(sort, depth):
    start, opener, middle, closer = NESTINGS[sort]
    return start + opener * depth + middle + closer * depth + " -> 1 | _ -> 2" * (sort == "patterns")


@pytest.mark.parametrize("sort", NESTINGS)
def test_nesting(sort, capped):
    assert capped(nested(sort, 9_990)) == (0, "")
    status, message = capped(nested(sort, 10_001))
    assert (status, message.partition(": ")[2]) == (1, "error: the nesting here is over the limit of 10,000 levels")


@pytest.mark.parametrize("sort", TOWERS)
def test_a_type_that_doubles(sort, capped):
    first, step, last = TOWERS[sort]
    status, message = capped(first + "".join(step.format(n, n + 1) for n in range(64)) + last)
    assert (status, message.partition(": ")[2]) == (1, "error: this type is over the limit of 1,000,000 nodes")


def test_a_vast_type_in_a_message(capped):
    status, message = capped("let d x = (x, x) let () = print_int (" + "d (" * 60 + "1" + ")" * 61)
    assert (status, "(a type too large to show)" in message) == (1, True)


def test_abbreviations_that_double(capped):
    tower = "type t0 = int\n" + "".join(f"type t{n + 1} = t{n} * t{n}\n" for n in range(100))
    assert capped(tower + "let f (x : t100) : t99 = x")[1].endswith("has type t100, but t99 was expected")


def test_the_size_of_a_file(capped):
    program = 'let s = "' + "a" * (16 * 2**20 - 10) + '"'
    assert capped(program, ["check"]) == (0, "")
    assert capped(program + " ") == (1, "mlc: error: <stdin> is over the limit of 16 MiB for a source file")


def test_a_match_that_is_too_hard_to_review(capped):
    def case(number):
        tests = {(number * step + step * step) % 41: str(number >> step & 1 == 1).lower() for step in (1, 2, 5)}
        return ", ".join(tests.get(column, "_") for column in range(41))

    assert capped("let f = function " + " | ".join(f"{case(n)} -> 0" for n in range(120)), ["check"])[0] == 0
