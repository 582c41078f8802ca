"""The first half of the pipeline, which every engine shares: from source files to Core."""

from __future__ import annotations

from mlc import library
from mlc.frontend import core, syntax
from mlc.frontend.core_checker import check_core
from mlc.frontend.infer import TypedUnit
from mlc.frontend.lower_units import Lowered, lower_unit
from mlc.frontend.parser import parse
from mlc.frontend.signature import format_signature
from mlc.frontend.source import Source
from mlc.stages import Form, StageRunner
from mlc.units import ProgramUnits


def check_sources(sources: list[Source], run: StageRunner, units: ProgramUnits | None = None) -> list[TypedUnit]:
    parsed = {source: parse(source, library.parse_tables()) for source in sources}
    run("syntax", Form(lambda files: "".join(map(show_syntax, files.values()))), parsed)
    return run("types", Form(show_signatures), (units or ProgramUnits()).check_files(parsed))


def compile_to_core(sources: list[Source], run: StageRunner) -> core.Program:
    units, lowered = ProgramUnits(), Lowered()
    check_sources(sources, run, units)
    units.require_implementations()
    for unit in units.checked:
        lower_unit(unit, lowered)
    definitions = run("debruijn", Form(show_core), lowered.with_deferred())
    return run(
        "linked", Form(lambda program: show_core(program.definitions), check_core), library.link_library(definitions)
    )


def show_signatures(units: list[TypedUnit]) -> str:
    return "".join(format_signature(unit.module) for unit in units)


def show_syntax(items: list[syntax.Item]) -> str:
    from mlc.frontend.syntax_printer import format_syntax

    return format_syntax(items)


def show_core(definitions: list[core.Definition]) -> str:
    from mlc.frontend.core_printer import format_definitions

    return format_definitions(definitions)
