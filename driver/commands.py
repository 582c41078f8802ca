"""The subcommands of `mlc`. Each imports the stages that it needs, so that none pays for the others."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

import click

from mlc.base.files import (
    STANDARD_INPUT,
    UserError,
    check_output,
    complain,
    read_source,
    show_messages,
    write_executable,
    write_output,
)
from mlc.base.stages import STAGES, Emitted, StageRunner, with_deep_stack
from mlc.base.timings import Stopwatch
from mlc.frontend.base.diagnostics import CompileError, Message
from mlc.frontend.base.source import Source

if TYPE_CHECKING:
    from mlc.frontend.inference.context import Options

Command = TypeVar("Command", bound=Callable[..., None])

_PROGRAM_ARGUMENTS = "program arguments"
_CPUS = ("x86-64", "x86-64-v2", "x86-64-v3", "x86-64-v4", "native")


def run_command() -> None:
    try:
        commands()
    except (CompileError, UserError, MemoryError) as error:
        complain(error)
        sys.exit(1)
    except OSError as error:  # from click, which writes through Python's own buffer
        complain(UserError(f"{error.filename or 'input or output failed'}: {error.strerror}"))
        os._exit(1)  # or Python would try that buffer again


def _print(text: str) -> None:
    write_output(text.encode(errors="surrogateescape"))


def _examples(*commands: str) -> str:
    """The end of a command's help. The backspace keeps click from refilling the lines."""
    return "\b\nExamples:" + "".join(f"\n  {command}" for command in commands)


def _takes_sources(command: Command) -> Command:
    command = click.option("-e", "text", metavar="TEXT", help="Take the program from TEXT.")(command)
    return click.argument("files", nargs=-1, metavar="FILE...")(command)


_takes_lazy = click.option("--lazy", is_flag=True, help="Evaluate lazily (call-by-need).")
_takes_timings = click.option("--timings", is_flag=True, help="Report the time of each stage of the compiler.")
_takes_libraries = click.option(
    "-l", "--library", "libraries", metavar="NAME", multiple=True, help="Look for C functions in this shared library."
)
_takes_observed = click.option(
    "--observe", "observed", metavar="NAME", multiple=True, help="Observe the function or value of that name."
)


def _options(lazy: bool, libraries: tuple[str, ...], observed: tuple[str, ...] = ()) -> Options:
    from mlc.compiler.shared_libraries import find_libraries
    from mlc.frontend.inference.context import Options

    return Options(lazy, dict.fromkeys(observed, False), c_libraries=find_libraries(libraries))


def _read_sources(files: tuple[str, ...], text: str | None) -> list[Source]:
    if not files and text is None:
        raise click.UsageError("Give a FILE, `-` for standard input, or -e TEXT.")
    return [read_source(path) for path in files] + ([] if text is None else [Source("<text>", os.fsencode(text))])


class _Commands(click.Group):
    """`mlc FILE ARG...` runs the file, which is what the line `#!/usr/bin/env mlc` asks for."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args and args[0] not in self.commands and not args[0].startswith("-") and os.path.isfile(args[0]):
            args = ["run", args[0], "--", *args[1:]]
        return super().parse_args(ctx, args)


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=_examples("mlc run main.ml", "mlc build --help"),
)
@click.version_option(package_name="mlc", message="mlc %(version)s")
@click.option("--lazy", is_flag=True, help="With no command, start a lazy REPL.")
@click.pass_context
def commands(context: click.Context, lazy: bool) -> None:
    """A native compiler for Mini-ML, a subset of OCaml. With no command, it starts the REPL."""
    if context.invoked_subcommand is None:
        context.invoke(repl, lazy=lazy, libraries=())
    elif lazy:
        raise click.UsageError(f"Write --lazy after `{context.invoked_subcommand}`.")


@commands.command(epilog=_examples("mlc build main.ml -o main", "mlc build --emit optimised main.ml"))
@_takes_sources
@click.option("-o", "output", metavar="OUT", help="The executable to write.  [default: the last FILE without .ml]")
@click.option("-O", "level", type=click.Choice(["0", "2"]), default="2", help="-O0 turns the optimisers off.")
@click.option("--cpu", type=click.Choice(_CPUS), default=_CPUS[0], help="The oldest processor to run on.")
@click.option("--emit", type=click.Choice(STAGES), help="Print the program at this stage, and build nothing.")
@_takes_timings
@_takes_lazy
@_takes_libraries
@_takes_observed
def build(
    files: tuple[str, ...],
    text: str | None,
    output: str | None,
    level: str,
    cpu: str,
    emit: str | None,
    timings: bool,
    lazy: bool,
    libraries: tuple[str, ...],
    observed: tuple[str, ...],
) -> None:
    """Compile to a native executable."""
    stopwatch = Stopwatch(timings)
    gc.disable()  # nearly all that is made lives to the end
    from mlc.compiler.pipeline import build_executable

    stopwatch.lap("start-up")
    sources = _read_sources(files, text)
    if output is None:
        stem, suffix = os.path.splitext(files[-1] if text is None else STANDARD_INPUT)
        output = stem if suffix == ".ml" else "a.out"
    if emit is None:
        check_output(output, list(files))
    options, runner = _options(lazy, libraries, observed), StageRunner(emit, warn=show_messages, lap=stopwatch.lap)
    try:
        executable = with_deep_stack(lambda: build_executable(sources, level != "0", runner, options, cpu))
    except Emitted as emitted:
        _print(emitted.args[0])
    else:
        write_executable(output, executable)
        stopwatch.lap("link")
    stopwatch.show()
    os._exit(0)  # freeing the trees and the modules would add a twentieth


def _is_script(path: str) -> bool:
    if not os.path.isfile(path) or not os.access(path, os.R_OK | os.X_OK):
        return False
    with open(path, "rb") as file:
        return file.read(2) == b"#!"


class _RunCommand(click.Command):
    """What follows `--` is the program's own."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if "--" not in args and args and _is_script(args[0]):  # started by `#!/usr/bin/env -S mlc run`
            args = [args[0], "--", *args[1:]]
        split = args.index("--") if "--" in args else len(args)
        ctx.meta[_PROGRAM_ARGUMENTS] = args[split + 1 :]
        return super().parse_args(ctx, args[:split])

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return [*super().collect_usage_pieces(ctx), "[-- ARG...]"]


@commands.command(cls=_RunCommand, epilog=_examples("mlc run main.ml -- 100", "mlc run --lazy --observe fact main.ml"))
@_takes_sources
@click.option(
    "--engine",
    type=click.Choice(["jit", "interp", "stack"]),
    default="jit",
    show_default=True,
    help="The JIT, or an interpreter.",
)
@click.option("--jit-log", is_flag=True, help="Report what the JIT recompiles, and how long that takes.")
@_takes_timings
@_takes_lazy
@_takes_libraries
@_takes_observed
def run(
    files: tuple[str, ...],
    text: str | None,
    engine: str,
    jit_log: bool,
    timings: bool,
    lazy: bool,
    libraries: tuple[str, ...],
    observed: tuple[str, ...],
) -> None:
    """Run a program without writing an executable."""
    stopwatch = Stopwatch(timings)
    from mlc.run.command import run_program

    sources = _read_sources(files, text)
    arguments = [sources[-1].name, *click.get_current_context().meta[_PROGRAM_ARGUMENTS]]
    sys.exit(run_program(sources, _options(lazy, libraries, observed), arguments, engine, jit_log, stopwatch))


@commands.command(epilog=_examples("mlc check main.ml", "mlc check -e 'let twice f x = f (f x)'"))
@_takes_sources
@click.option("--json", "as_json", is_flag=True, help="Print the signature and any message as JSON.")
@_takes_lazy
@_takes_libraries
def check(files: tuple[str, ...], text: str | None, as_json: bool, lazy: bool, libraries: tuple[str, ...]) -> None:
    """Check types, and print the signature."""
    from mlc.compiler.to_core import check_sources, show_signatures
    from mlc.compiler.units import ProgramUnits

    sources, units = _read_sources(files, text), ProgramUnits(_options(lazy, libraries))
    messages: list[Message] = []
    runner, signature = StageRunner(warn=messages.extend if as_json else show_messages), None
    try:
        signature = with_deep_stack(lambda: show_signatures(check_sources(sources, runner, units)))
    except CompileError as error:
        if not as_json:
            raise
        messages += error.errors
    if as_json:
        import json

        from mlc.frontend.base.message_printer import as_data

        _print(json.dumps({"signature": signature, "messages": list(map(as_data, messages))}, indent=2) + "\n")
        sys.exit(1 if signature is None else 0)
    _print(signature or "")


@commands.command(epilog=_examples("mlc repl", "mlc repl --lazy"))
@_takes_lazy
@_takes_libraries
def repl(lazy: bool, libraries: tuple[str, ...]) -> None:
    """Compile and run definitions as you type them."""
    from mlc.compiler.shared_libraries import find_libraries
    from mlc.repl.loop import run_repl

    run_repl(lazy, find_libraries(libraries))


@commands.command(epilog=_examples("mlc observe main.obslog", "mlc observe main.obslog --html replay.html"))
@click.argument("logs", nargs=-1, required=True, metavar="LOG...")
@click.option("--events", is_flag=True, help="Print the events, one a line.")
@click.option("--json", "as_json", is_flag=True, help="Print the report, or the events, as JSON.")
@click.option("--html", "page", metavar="OUT", help="Write a page that replays the log, or plots its speculation.")
@click.option("--label", "labels", metavar="LABEL", multiple=True, help="Show only this label.")
@click.option("--cut", type=click.IntRange(1), metavar="N", help="Show at most N parts of each value, and N calls.")
@click.option("--speculation", is_flag=True, help="Compare what each Eden process produced with what was used.")
def observe(
    logs: tuple[str, ...],
    events: bool,
    as_json: bool,
    page: str | None,
    labels: tuple[str, ...],
    cut: int | None,
    speculation: bool,
) -> None:
    """Show what a program's observations recorded."""
    from mlc.observe.commands import show_logs, show_speculation

    if page is not None and (events or as_json or cut):
        raise click.UsageError("--html goes with none of --events, --json and --cut.")
    if events and cut:
        raise click.UsageError("--cut is for the report, not for --events.")
    if speculation and (events or labels or cut):
        raise click.UsageError("--speculation goes with none of --events, --label and --cut.")
    if speculation:
        show_speculation(list(logs), as_json, page)
    else:
        show_logs(list(logs), events, as_json, page, list(labels), cut)


def _takes_term(command: Command) -> Command:
    formats = click.Choice(["table", "json", "latex", "html"])
    for option in (
        click.option("-o", "output", metavar="OUT", help="Write to this file."),
        click.option("--format", "format_", type=formats, help="[default: by OUT's extension, else table]"),
        click.option("--fuel", type=click.IntRange(1), metavar="N", help="Take at most N steps.  [default: 100000]"),
        click.option("-e", "text", metavar="TEXT", help="Take the term from TEXT."),
        click.argument("file", required=False),
    ):
        command = option(command)
    return command


def _read_term(file: str | None, text: str | None, output: str | None) -> Source:
    if file is not None and text is not None:
        raise click.UsageError("Give a FILE or -e TEXT, not both.")
    files = () if file is None else (file,)
    (source,) = _read_sources(files, text)
    if output is not None:
        check_output(output, list(files))
    return source


@commands.command(
    epilog=_examples(
        "mlc trace --machine k -e '(fun x -> x + 1) 2'",
        "mlc trace --rules arithmetic.rules -e '1 + 2 * 3' -o steps.html",
    )
)
@click.option("--machine", metavar="NAME", help="The machine to run; `all` compares them.")
@click.option("--list", "listing", is_flag=True, help="Describe the machines.")
@click.option("--rules", "rules_file", metavar="FILE", help="Derive the term by the rules in this file.")
@click.option(
    "--judgement", metavar="NAME", help="Which judgement of --rules.  [default: the first that takes the term]"
)
@_takes_term
@click.option("--naturals", is_flag=True, help="Compute with natural numbers, so that 2 - 5 is 0.")
@click.option("--trim", is_flag=True, help="Have mark2 and mark3 store only the variables that a closure uses.")
@click.option("--unboxed", is_flag=True, help="Have stg-hood observe the number in a box only when it is used.")
@click.option("--processors", type=click.IntRange(1), metavar="N", help="How many processors gph has.  [default: 2]")
@click.option(
    "--marks",
    type=click.IntRange(1, 6),
    metavar="N",
    help="How eden sends observation marks: 1 relabels (the default), 2 keeps and 3 strips them; 4, 5 and 6 do the "
    "same, but the parent does not observe the channels.",
)
def trace(
    machine: str | None,
    listing: bool,
    rules_file: str | None,
    judgement: str | None,
    file: str | None,
    text: str | None,
    fuel: int | None,
    format_: str | None,
    output: str | None,
    **options: object,  # each of some machines only
) -> None:
    """Run an abstract machine step by step."""
    from mlc.stepper.trace_command import check_choice, deliver, list_machines, trace_source

    if listing:
        if machine or file or text or rules_file or judgement:
            raise click.UsageError("--list takes no machine and no term.")
        if output is not None:
            check_output(output, [])
        return deliver(list_machines(), format_, output)
    given = {name: value for name, value in options.items() if value is not None and value is not False}
    if rules_file is not None:
        from mlc.stepper.rules_command import trace_rules

        if machine or given:
            raise click.UsageError("--rules goes with no --machine, and with none of a machine's options.")
        if output is not None and os.path.exists(rules_file):
            check_output(output, [rules_file])
        return deliver(trace_rules(rules_file, _read_term(file, text, output), judgement, fuel), format_, output)
    if judgement is not None:
        raise click.UsageError("--judgement is for --rules.")
    if machine is None:
        raise click.UsageError("Give --machine NAME; --list describes the machines.")
    check_choice(machine, given)
    deliver(trace_source(_read_term(file, text, output), machine, fuel, given), format_, output)


@commands.command(
    epilog=_examples("mlc rules arithmetic.rules --test", "mlc rules arithmetic.rules --emit coq -o arithmetic")
)
@click.argument("file")
@click.option("--emit", type=click.Choice(["coq", "latex"]), help="Write a Coq development, or typeset the rules.")
@click.option("-o", "output", metavar="OUT", help="The folder for Coq, or the file for LaTeX.")
@click.option("--test", "testing", is_flag=True, help="Try the theorems on random terms.")
@click.option("--theorem", metavar="NAME", help="Test only this theorem.")
@click.option("--count", type=click.IntRange(1), metavar="N", help="Try N terms for each theorem.  [default: 2000]")
@click.option("--seed", type=int, metavar="N", help="Try other terms.  [default: 0]")
def rules(
    file: str,
    emit: str | None,
    output: str | None,
    testing: bool,
    theorem: str | None,
    count: int | None,
    seed: int | None,
) -> None:
    """Check a file of inference rules, test its theorems, or turn it into Coq or LaTeX."""
    from mlc.stepper import rules_command

    if testing and emit:
        raise click.UsageError("Give --test or --emit, not both.")
    if not testing and (theorem, count, seed) != (None, None, None):
        raise click.UsageError("--theorem, --count and --seed are for --test.")
    if output is not None and not emit:
        raise click.UsageError("-o is for --emit.")
    if testing:
        sys.exit(0 if rules_command.check_theorems(file, theorem, count or 2000, seed or 0) else 1)
    elif emit == "coq":
        rules_command.emit_coq(file, output)
    elif emit == "latex":
        rules_command.emit_latex(file, output)
    else:
        rules_command.summarise(file)


@commands.command(
    epilog=_examples("mlc explain -e 'fun f x -> f (f x)'", "mlc explain --unify -e 'a -> Bool = Int -> b'")
)
@_takes_term
@click.option("--unify", is_flag=True, help="Solve equations between types, such as `?1 -> Bool = Int -> ?2`.")
def explain(
    file: str | None, text: str | None, fuel: int | None, format_: str | None, output: str | None, unify: bool
) -> None:
    """Show type inference step by step."""
    from mlc.machines.tracing.stepping import Trace
    from mlc.stepper.explain_command import explain_source
    from mlc.stepper.trace_command import deliver

    source = _read_term(file, text, output)
    deliver(with_deep_stack(lambda: explain_source(source, unify, Trace.with_fuel(fuel))), format_, output)


@commands.command(cls=_RunCommand, epilog=_examples("mlc bench main.ml --timeout 10 -- 100"))
@click.argument("file")
@click.option(
    "--timeout",
    type=click.FloatRange(0, 1e6, min_open=True),
    default=60,
    show_default=True,
    metavar="SECONDS",
    help="How long each engine may take.",
)
@_takes_lazy
def bench(file: str, timeout: float, lazy: bool) -> None:
    """Time a program on each engine, and check that they agree."""
    from mlc.bench.command import compare_engines

    compare_engines(file, click.get_current_context().meta[_PROGRAM_ARGUMENTS], timeout, lazy)
