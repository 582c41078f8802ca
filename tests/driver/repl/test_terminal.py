"""The REPL, through a pseudo-terminal."""

import os
import sys

import pexpect
import pytest

from mlc.repl.phrases import is_finished

PROMPT = "\x1b[?2004h"  # prompt_toolkit turns bracketed paste on as it starts to read


class Terminal:
    def __init__(self, folder, *arguments):
        settings = {"TERM": "xterm", "XDG_STATE_HOME": str(folder), "PROMPT_TOOLKIT_NO_CPR": "1", "MLC_STACK": "8M"}
        environment = {name: value for name, value in os.environ.items() if name != "NO_COLOR"} | settings
        self.process = pexpect.spawn(
            sys.executable,
            ["-m", "mlc", *arguments],
            env=environment,
            encoding="utf-8",
            timeout=60,
            dimensions=(40, 120),
        )
        self.sees(PROMPT)

    def sees(self, text):
        self.process.expect_exact(text)

    def says(self, keys, answer):
        self.process.send(keys)
        self.sees(answer)
        self.sees(PROMPT)

    def leave(self):
        self.process.sendeof()
        self.process.expect(pexpect.EOF)
        self.process.close()
        return self.process.exitstatus


@pytest.fixture
def terminal(tmp_path):
    opened = Terminal(tmp_path)
    yield opened
    assert opened.leave() == 0


def test_enter_waits_for_semicolons_or_an_empty_line(terminal):
    terminal.says("6 * 7\r\r", "- : int = 42")
    terminal.says("let x = 1\r+ 2;;\r", "val x : int = 3")
    terminal.says("let rec f = function\r| 0 -> 1\r| n -> n * f (n - 1)\r\r", "val f : int -> int = <fun>")
    terminal.says("f x;; f\r5;;\r", "- : int = 120")
    terminal.says("#show f\r", "val f : int -> int")


@pytest.mark.parametrize(
    "text", ["", "1;;", "1;; (* one *)", "1\n", "1\n  ", "let x = )\n", "#quit", "1;; 2\n", "(* note *)", "f (;;"]
)
def test_what_enter_submits(text):
    assert is_finished(text)


@pytest.mark.parametrize(
    "text",
    ["1", "1;; 2", "type t = A\n| B", "let x = )", '"a;;', "1 (* ;; *)", "(* a", "1 (* a\n", '"a\n', "let x =\n"],
)
def test_what_enter_continues(text):
    assert not is_finished(text)


@pytest.mark.parametrize(
    "endless",
    [
        "while true do () done",
        "while true do try while true do () done with _ -> () done",
        "let rec even n = odd (n + 1) and odd n = even (n + 2) in even 0",
        "let rec grow l = grow (if List.length l > 99 then [] else 1 :: l) in grow []",
        "let rec ring = 1 :: ring in ignore (ring = 1 :: ring)",
        "ignore (read_line ())",
    ],
)
def test_control_c_returns_to_the_prompt(endless, terminal):
    terminal.says("let kept = List.init 3 string_of_int;;\r", "val kept")
    terminal.process.send(f'print_endline ("run" ^ "ning"); {endless};;\r')
    terminal.sees("running")
    terminal.says("\x03", "Interrupted.")
    terminal.says("List.rev kept;;\r", '["2"; "1"; "0"]')


def test_a_lazy_value_that_control_c_cut_short_starts_again(tmp_path):
    terminal = Terminal(tmp_path, "repl", "--lazy")
    terminal.says("let go = ref false;;\r", "val go")
    terminal.says(
        'let waits = print_endline ("run" ^ "ning"); while not (Sys.opaque_identity !go) do () done; 7;;\r', "<lazy>"
    )
    terminal.process.send("waits + 1;;\r")
    terminal.sees("running")
    terminal.says("\x03", "Interrupted.")
    terminal.says("go := true; waits + 1;;\r", "- : int = 8")
    assert terminal.leave() == 0


def test_errors_return_to_the_prompt(terminal):
    terminal.says("let x = 5;;\r", "val x")
    terminal.says('x + "a";;\r', "but int was expected")
    terminal.says("let rec f n = 1 + f n in f x;;\r", "Stack overflow")
    terminal.says("x / 0;;\r", "Exception: Division_by_zero.")
    terminal.says("half typed\x03", "")
    terminal.says("x;;\r", "- : int = 5")


def test_completion_shows_types(terminal):
    terminal.says("let counter_one = 1 and counter_two = [2.];;\r", "val counter_two")
    terminal.process.send("counter_\t")
    terminal.sees("float list")
    terminal.says("\x03", "")
    terminal.process.send("String.uppercase_a\t")
    terminal.sees("scii")
    terminal.says(' "a";;\r', '"A"')


def test_keywords_are_coloured(terminal):
    terminal.process.send("let")
    terminal.sees("34;1mlet")
    terminal.says("\x03", "")


def test_history_outlives_the_process(tmp_path):
    first = Terminal(tmp_path)
    first.says("111 * 111;;\r", "12321")
    assert first.leave() == 0
    assert (tmp_path / "mlc" / "history").stat().st_mode & 0o077 == 0
    second = Terminal(tmp_path)
    second.process.send("\x1b[A")
    second.sees("111")
    second.says("\r", "12321")
    assert second.leave() == 0
