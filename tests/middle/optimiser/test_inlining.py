"""Programs without `rec` that an inliner could unfold for ever, or into a vast size."""

import pytest

CASES = {
    "the Y combinator": (
        """type 'a knot = Knot of ('a knot -> 'a)
        let tie body = let half (Knot again as knot) n = body (again knot) n in half (Knot half)
        let paths self n = if n < 2 then 1 else self (n - 1) + self (n - 2)
        let power self n = if n = 0 then 1 else 2 * self (n - 1)
        let () = print_int (tie paths 10 + tie power 10)""",
        b"1113",
    ),
    "self-application that never ends": (
        """type t = Wrap of (t -> int)
        let triple (Wrap f as x) = f x + f x + f x
        let () = print_int (if Array.length Sys.argv > 5 then triple (Wrap triple) else 0)""",
        b"0",
    ),
    "a record of functions that take the record": (
        """type t = { left : t -> int -> int; right : t -> int -> int }
        let it = { left = (fun s n -> if n = 0 then 1 else s.right s (n - 1) + s.left s (n - 1));
                   right = (fun s n -> if n = 0 then 1 else s.left s (n - 1) + s.right s (n - 1)) }
        let () = print_int (it.left it 12)""",
        b"4096",
    ),
    "Church numerals": ("let two f x = f (f x) let () = print_int (two two two two succ 0)", b"65536"),
}


@pytest.mark.parametrize(("program", "output"), CASES.values(), ids=CASES)
def test_unfolding_stops(program, output, build, execute, emit):
    assert execute(build(program)).stdout == output
    assert emit(program, "optimised").count("\n") < 3000


def test_a_tree_of_calls_with_a_constant_argument(build, execute):
    chain = "".join(f"let g{n} x = g{n - 1} x + g{n - 2} (x + 1)\n" for n in range(2, 60))
    program = f"let k = Array.length Sys.argv let g0 x = k + x let g1 = g0\n{chain}"
    program += "let () = print_int (if k > 3 then g59 0 else g9 0)"
    assert execute(build(program)).stdout == b"185"
