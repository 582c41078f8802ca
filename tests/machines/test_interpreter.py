import pytest


@pytest.fixture(params=["interp", "stack"])
def interpret(mlc, request):
    return lambda program, *arguments, **settings: mlc(
        "run", "--engine", request.param, "-e", program, *arguments, **settings
    )


def test_tail_calls_take_no_stack(interpret):
    program = """let rec even n = n = 0 || odd (n - 1) and odd n = match n with 0 -> false | _ -> even (n - 1)
    let () = print_string (string_of_bool (even 100_000))"""
    assert interpret(program, MLC_STACK="64K").stdout == b"true"


def test_recursion_goes_deep(interpret):
    assert (
        interpret("let rec f n = if n = 0 then 0 else 1 + f (n - 1) let () = print_int (f 300_000)").stdout == b"300000"
    )


def test_stack_overflow_is_an_exception(interpret):
    result = interpret(
        'let rec f n = 1 + f n;; (try f 0 with Stack_overflow -> print_string "deep"; f 0)', MLC_STACK="1M"
    )
    assert (result.stdout, result.stderr) == (b"deep", b"Fatal error: exception Stack_overflow\n")


def test_arguments_and_status_pass_through(interpret):
    result = interpret(
        'print_string (String.concat "|" (List.tl (Array.to_list Sys.argv))); exit 7', "--", "a b", "-e", "é"
    )
    assert (result.stdout.decode(), result.returncode) == ("a b|-e|é", 7)
