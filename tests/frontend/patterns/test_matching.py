"""Matches that a plain decision tree would make too large or too slow."""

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


def test_guards_within_guards(build, execute):
    guard = "snd x > 1"
    for _ in range(20):
        guard = f"(match x with (0 | 1 | 2), _ | _, (3 | 4) when {guard} -> true | _ -> false)"
    program = f'let () = List.iter (fun x -> Printf.printf "%b " {guard}) [1, 2; 1, 1; 5, 4; 5, 5]'
    assert execute(build(program)).stdout == b"true false true false "


def test_many_strings(build, execute, mlc):
    program = r"""let kind text = match text with
      | "" -> 0 | "if" | "in" -> 1 | "of" -> 2 | "let" when Array.length Sys.argv > 9 -> 3
      | "lot" -> 4 | "l\255t" -> 5 | "l\000t" -> 6 | "let" -> 7 | "if" -> 8
      | "function" -> 9 | other -> - String.length other
    let () = List.iter (fun text -> Printf.printf "%d " (kind text))
      [""; "if"; "in"; "of"; "on"; "let"; "lot"; "l\255t"; "l\000t"; "pet"; "function"; "functioN"; "x"]"""
    expected = b"0 1 1 2 -2 7 4 5 6 -3 9 -8 -1 "
    assert execute(build(program)).stdout == expected
    assert mlc("run", "--engine", "interp", "-e", program).stdout == expected
