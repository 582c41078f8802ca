def test_values_and_references_cross_the_segments_of_main(build, execute, emit):
    steps = "".join(f"let x{n} = if !r > {n} then [] else (incr r; {n} :: x{n - 1})\n" for n in range(1, 400))
    program = f"let r = ref 0 let f = ref 0.5 let x0 = [Array.length Sys.argv]\n{steps}"
    program += 'let () = f := !f +. float !r; Printf.printf "%d %d %g" (List.length x399) (List.hd x1) !f'
    assert "function main#2" in emit(program, "closures")
    assert execute(build(program), MLC_NURSERY="64").stdout == b"400 1 399.5"


def test_a_long_chain_is_not_nesting(build, execute):
    program = "let () = let x = Array.length Sys.argv in\n" + "let x = x + 1 in\n" * 12_000 + "print_int x"
    assert execute(build(program)).stdout == b"12001"
