def test_the_engines_are_timed_and_agree(mlc, tmp_path):
    (tmp_path / "echo.ml").write_text("let () = print_string (Sys.argv.(0) ^ Sys.argv.(1) ^ read_line ()); exit 3")
    result = mlc("bench", "echo.ml", "--", "-x", stdin=b"abc")
    lines = result.stdout.decode().splitlines()
    assert [line.split()[0] for line in lines[1:4]] == ["executable", "JIT", "interpreter"]
    assert lines[4] == "All three agree: 12 bytes of output, and exit status 3."
    assert result.returncode == 0


def test_a_difference_is_an_error(mlc, tmp_path):
    program = """let runs = try in_channel_length (open_in "runs") with Sys_error _ -> 0
    let () = output_char (open_out_gen [Open_append; Open_creat] 0o600 "runs") 'x'; Printf.printf "same\\n%d" runs"""
    (tmp_path / "count.ml").write_text(program)
    result = mlc("bench", "count.ml")
    assert result.stderr == b"mlc: error: the executable and the JIT disagree, from line 2 of their output\n"
    assert result.returncode == 1


def test_a_program_that_never_ends_is_stopped(mlc, tmp_path):
    (tmp_path / "spin.ml").write_text("let () = while true do () done")
    result = mlc("bench", "--timeout", "0.2", "spin.ml")
    assert result.stdout.count(b"stopped after 0.2 s") == 3
    assert result.returncode == 1
