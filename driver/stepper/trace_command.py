"""`mlc trace`: one machine's run, the list of machines, or all of them compared."""

from __future__ import annotations

import os
from collections.abc import Mapping

import click

from mlc.base.files import write_file, write_output
from mlc.base.stages import with_deep_stack
from mlc.frontend.base.source import Source
from mlc.machines.tracing import catalogue
from mlc.machines.tracing.documents import Document, as_json, machine_document
from mlc.machines.tracing.stepping import Trace
from mlc.observe.report import report_of
from mlc.stepper.run_machine import run_machine

ALL = "all"
_FORMATS = {".json": "json", ".tex": "latex", ".html": "html", ".htm": "html"}
_NARROWEST = 40


def check_choice(name: str, options: Mapping[str, object]) -> None:
    machines = catalogue.machines()
    if name != ALL and name not in machines:
        raise click.UsageError(f"There is no machine `{name}`. Choose from: {', '.join(machines)}, {ALL}.")
    for option in options:
        if name != ALL and option not in machines[name].options:
            having = ", ".join(each.name for each in machines.values() if option in each.options)
            raise click.UsageError(f"--{option.replace('_', '-')} is only for these machines: {having}.")


def trace_source(source: Source, name: str, fuel: int | None, options: Mapping[str, object]) -> Document:
    if name == ALL:
        from mlc.stepper.trace_comparison import compare_machines

        return compare_machines(source, fuel, options)
    machine = catalogue.machines()[name]
    trace = Trace.with_fuel(fuel, {**options, "report": report_of})
    return with_deep_stack(lambda: machine_document(machine, run_machine(machine, source, trace)))


def list_machines() -> Document:
    machines = catalogue.machines().values()
    flags = {each: [f"--{option.replace('_', '-')}" for option in each.options] for each in machines}
    rows = [[each.name, each.summary, " ".join(flags[each])] for each in machines]
    rows.append([ALL, "Every machine that takes the term, and native code", ""])
    data = [
        {"name": each.name, "summary": each.summary, "language": each.language, "lazy": each.is_lazy}
        | {"options": flags[each], "constructs": sorted(name.strip("`") for name in each.has)}
        for each in machines
    ]
    columns = ["machine", "what it is", "options"]
    return Document("The machines of mlc trace", [], columns, [*rows], [], [], "", True, {"machines": data}, 1)


def deliver(document: Document, format_: str | None, output: str | None) -> None:
    format_ = format_ or _FORMATS.get(os.path.splitext(output or "")[1].lower(), "table")
    content = with_deep_stack(lambda: _rendered(document, format_, output is None)).encode(errors="backslashreplace")
    if output is None:
        write_output(content)
    else:
        write_file(output, content)


def _rendered(document: Document, format_: str, is_printed: bool) -> str:
    if format_ == "json":
        return as_json(document)
    if format_ == "latex":
        from mlc.machines.tracing.latex import as_latex

        return as_latex(document)
    if format_ == "html":
        from mlc.machines.tracing.page import as_page

        return as_page(document)
    from mlc.machines.tracing.terminal import as_text

    is_terminal, asked = is_printed and os.isatty(1), os.environ.get("COLUMNS", "")
    width = int(asked) if asked.isdecimal() and len(asked) < 6 else None
    if is_terminal and not width:
        width = os.get_terminal_size(1).columns or 80
    return as_text(document, width and max(width, _NARROWEST), is_terminal and not os.environ.get("NO_COLOR"))
