"""Matches whose decision tree would be exponential, so that they are compiled with backtracking."""

DIGIT = "'0'..'9'"
DIGITS = "; ".join([DIGIT] * 8)


def test_ranges_in_many_columns(build, execute):
    program = f"""let kind = function
      | [{DIGITS}; ('0'..'4' as last)] -> String.make 1 last
      | [{DIGITS}; {DIGIT}] -> "high"
      | [{DIGITS}; 'a'..'z'] -> "letter"
      | _ -> "other"
    let () = List.iter (fun text -> print_endline (kind (List.init (String.length text) (String.get text))))
      ["123456783"; "123456789"; "12345678x"; "1234x6783"; "123"]"""
    assert execute(build(program)).stdout.split() == [b"3", b"high", b"letter", b"other", b"other"]


def test_the_first_option_binds_and_its_guard_runs_once(build, execute):
    columns = range(16)
    either = ", ".join(f"((Some x{n}, _) | (_, Some x{n}))" for n in columns)
    total = " + ".join(f"x{n}" for n in columns)
    program = f"""let sum p = match {", ".join("p" for _ in columns)} with
      | {either} when (print_string "?"; x0 > 1) -> {total}
      | {either} -> - ({total})
      | _ -> 0
    let () = List.iter (fun p -> Printf.printf "%d " (sum p))
      [Some 2, Some 3; Some 1, Some 3; None, Some 3; None, None]"""
    for optimising in (True, False):
        assert execute(build(program, optimising)).stdout == b"?32 ?-16 ?48 0 "
