"""The `mlc` command. Each subcommand imports the stages that it needs, so that none pays for the others."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Callable
from typing import Any, TypeVar

import click

from mlc.files import STANDARD_INPUT, Refusal, check_output, read_source, write_executable
from mlc.frontend.diagnostics import CompileError
from mlc.frontend.source import Source
from mlc.stages import STAGES, Emitted, StageRunner, with_deep_stack

Command = TypeVar("Command", bound=Callable[..., None])

_PROGRAM_ARGUMENTS = "program arguments"


def main() -> None:
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    try:
        commands()
    except CompileError as error:
        _complain(error.render(colour=sys.stderr.isatty() and not os.environ.get("NO_COLOR")))
    except Refusal as refusal:
        _complain(f"mlc: error: {refusal}")
    except MemoryError:
        _complain("mlc: error: out of memory")


def _complain(text: str) -> None:
    print(text, file=sys.stderr)
    sys.exit(1)


def _print(text: str) -> None:
    data = memoryview(text.encode(errors="surrogateescape"))
    try:
        while data:
            data = data[os.write(1, data) :]
    except OSError as error:
        raise Refusal(f"cannot write to standard output: {error.strerror}") from None


def _takes_sources(command: Command) -> Command:
    command = click.option("-e", "text", metavar="TEXT", help="Take the program from TEXT.")(command)
    return click.argument("files", nargs=-1, metavar="FILE...")(command)


def _read_sources(files: tuple[str, ...], text: str | None) -> list[Source]:
    if not files and text is None:
        raise click.UsageError("Give a FILE, `-` for standard input, or -e TEXT.")
    return [read_source(path) for path in files] + ([] if text is None else [Source("<text>", os.fsencode(text))])


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="mlc", message="mlc %(version)s")
def commands() -> None:
    """A native compiler for Mini-ML, a subset of OCaml."""


@commands.command()
@_takes_sources
@click.option("-o", "output", metavar="OUT", help="Where to write it.  [default: the last FILE's name without .ml]")
@click.option("-O", "level", type=click.Choice(["0", "2"]), default="2", help="-O0 turns the optimisers off.")
@click.option("--emit", type=click.Choice(STAGES), help="Print this stage instead.")
def build(files: tuple[str, ...], text: str | None, output: str | None, level: str, emit: str | None) -> None:
    """Compile to a native executable."""
    from mlc.pipeline import build_executable

    sources = _read_sources(files, text)
    if output is None:
        stem, suffix = os.path.splitext(files[-1] if text is None else STANDARD_INPUT)
        output = stem if suffix == ".ml" else "a.out"
    if emit is None:
        check_output(output, list(files))
    try:
        executable = with_deep_stack(lambda: build_executable(sources, level != "0", StageRunner(emit)))
    except Emitted as emitted:
        _print(emitted.args[0])
    else:
        write_executable(output, executable)


class _RunCommand(click.Command):
    """What follows `--` is the program's own."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        split = args.index("--") if "--" in args else len(args)
        ctx.meta[_PROGRAM_ARGUMENTS] = args[split + 1 :]
        return super().parse_args(ctx, args[:split])

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return [*super().collect_usage_pieces(ctx), "[-- ARG...]"]


@commands.command(cls=_RunCommand)
@_takes_sources
@click.option("--engine", type=click.Choice(["jit", "interp"]), default="jit", show_default=True, help="What runs it.")
def run(files: tuple[str, ...], text: str | None, engine: str) -> None:
    """Run a program without writing an executable."""
    from mlc import engines

    sources = _read_sources(files, text)
    arguments = [sources[-1].name, *click.get_current_context().meta[_PROGRAM_ARGUMENTS]]
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit((engines.run_interpreted if engine == "interp" else engines.run_compiled)(sources, arguments))


@commands.command()
@_takes_sources
@click.option("--json", "as_json", is_flag=True, help="Print the signature and any message as JSON.")
def check(files: tuple[str, ...], text: str | None, as_json: bool) -> None:
    """Check types, and print the signature."""
    from mlc.front import check_sources, show_signatures

    sources = _read_sources(files, text)
    report: dict[str, Any] = {"signature": None, "messages": []}
    try:
        report["signature"] = with_deep_stack(lambda: show_signatures(check_sources(sources, StageRunner())))
    except CompileError as error:
        if not as_json:
            raise
        report["messages"].append(error.as_data())
    if as_json:
        import json

        _print(json.dumps(report, indent=2) + "\n")
        sys.exit(1 if report["signature"] is None else 0)
    _print(report["signature"])
