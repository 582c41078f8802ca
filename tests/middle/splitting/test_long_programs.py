import pytest


def test_values_and_references_cross_the_segments_of_main(build, execute, emit):
    steps = "".join(f"let x{n} = if !r > {n} then [] else (incr r; {n} :: x{n - 1})\n" for n in range(1, 400))
    program = f"let r = ref 0 let f = ref 0.5 let x0 = [Array.length Sys.argv]\n{steps}"
    program += 'let () = f := !f +. float !r; Printf.printf "%d %d %g" (List.length x399) (List.hd x1) !f'
    assert "function main#2" in emit(program, "closures")
    assert execute(build(program), MLC_NURSERY="64").stdout == b"400 1 399.5"


def test_a_long_chain_is_not_nesting(build, execute):
    program = "let () = let x = Array.length Sys.argv in\n" + "let x = x + 1 in\n" * 12_000 + "print_int x"
    assert execute(build(program)).stdout == b"12001"


ONE = "let one = Array.length Sys.argv\n"
STEPS = 1200
ADDITIONS = "".join(f"total := (!total * 3 + {n}) mod 1009;\n" for n in range(STEPS))


def after_additions(total):
    for n in range(STEPS):
        total = (total * 3 + n) % 1009
    return total


@pytest.mark.parametrize("options", [{}, {"optimising": False}, {"lazy": True}], ids=["optimised", "plain", "lazy"])
def test_a_long_function_is_cut_inside_loops_and_handlers(options, build, execute):
    program = f"""{ONE}let f start =
        let total = ref start in
        for _ = 1 to 2 do {ADDITIONS} done;
        (try {ADDITIONS} raise Exit with Exit -> incr total);
        !total
        let () = print_int (f one + f (one + 1))"""
    expected = sum(after_additions(after_additions(after_additions(start))) + 1 for start in (1, 2))
    assert execute(build(program, **options)).stdout == str(expected).encode()


def test_a_tail_call_after_the_parts_takes_no_stack(build, execute):
    program = f"{ONE}let total = ref one\nlet rec f n = if n > 0 then begin {ADDITIONS} f (n - 1) end\n"
    executable = build(program + 'let () = f 20_000; print_string "done"')
    assert execute(executable, MLC_STACK="64K").stdout == b"done"


def test_many_values_reach_the_last_part(build, execute):
    lets = "".join(f"let x{n} = [y * {n}] in\n" for n in range(800))
    total = " + ".join(f"List.hd x{n}" for n in range(800))
    program = f"{ONE}let f y = {lets} {total}\nlet () = print_int (f one + f (2 * one))"
    assert execute(build(program), MLC_NURSERY="4K").stdout == str(3 * sum(range(800))).encode()


def test_a_long_array_is_evaluated_from_its_end(build, execute):
    items = "; ".join(["next ()"] * 100)
    program = f"""let count = ref 0. let next () = count := !count +. 1.; !count
        let () = let a = [| {items} |] in Printf.printf "%g %g %g" a.(0) a.(1) a.(99)"""
    assert execute(build(program)).stdout == b"100 99 1"


def test_the_loop_of_printf_is_not_copied_to_each_call(emit):
    def loops(calls):
        return emit(ONE + 'let () = Printf.printf "%d " one\n' * calls, "optimised").count(" loop ")

    assert loops(8) == loops(4)
