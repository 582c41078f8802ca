"""The first half of the pipeline, which every engine shares: from source files to Core."""

from __future__ import annotations

from mlc.base.stages import Form, StageRunner
from mlc.compiler import library
from mlc.compiler.units import ProgramUnits
from mlc.frontend.base.source import Source
from mlc.frontend.core import ir as core
from mlc.frontend.core.checker import check_core
from mlc.frontend.inference.context import Options
from mlc.frontend.inference.infer import TypedUnit
from mlc.frontend.lowering.units import Lowered, lower_unit
from mlc.frontend.parsing import syntax
from mlc.frontend.parsing.parser import parse_past_errors
from mlc.frontend.typesystem.signature_printer import format_signature


def check_sources(sources: list[Source], run: StageRunner, units: ProgramUnits | None = None) -> list[TypedUnit]:
    parsed = {source: parse_past_errors(source, library.parse_tables()) for source in sources}
    if not any(each.errors for each in parsed.values()):
        run("syntax", Form(lambda files: "".join(show_syntax(each.items) for each in files.values())), parsed)
    units = units or ProgramUnits(Options())
    checked = units.check_files(parsed)
    if run.warn:
        run.warn(units.warnings())
    return run("types", Form(show_signatures), checked)


def compile_to_core(sources: list[Source], run: StageRunner, options: Options | None = None) -> core.Program:
    units = ProgramUnits(options or Options())
    check_sources(sources, run, units)
    units.require_implementations()
    units.require_observed()
    lowered = Lowered(exceptions=library.builtin_exceptions(), is_lazy=units.options.is_lazy)
    lowered.may_observe = any(unit.observes for unit in units.checked)
    for unit in units.checked:
        lower_unit(unit, lowered)
    definitions = run("debruijn", Form(show_core), lowered.with_deferred())
    program = library.link_library(definitions, lowered.is_lazy)
    return run("linked", Form(lambda whole: show_core(whole.definitions), check_core), program)


def observes(program: core.Program) -> bool:
    return any(each.binders[0].name.startswith("Observing.") for each in program.definitions)


def show_signatures(units: list[TypedUnit]) -> str:
    return "".join(format_signature(unit.module) for unit in units)


def show_syntax(items: list[syntax.Item]) -> str:
    from mlc.frontend.parsing.syntax_printer import format_syntax

    return format_syntax(items)


def show_core(definitions: list[core.Definition]) -> str:
    from mlc.frontend.core.printer import format_definitions

    return format_definitions(definitions)
