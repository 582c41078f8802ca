"""The first half of the pipeline, which every engine shares: from source files to Core."""

from __future__ import annotations

import os

from mlc import library
from mlc.frontend import core, syntax
from mlc.frontend.core_checker import check_core
from mlc.frontend.infer import TypedUnit, Unit, infer_types
from mlc.frontend.lower import lower_to_core
from mlc.frontend.parser import parse
from mlc.frontend.scope import Modules, Namespace
from mlc.frontend.signature import format_signature
from mlc.frontend.source import Source
from mlc.stages import Form, StageRunner


def check_sources(sources: list[Source], run: StageRunner) -> list[TypedUnit]:
    parsed = run(
        "syntax",
        Form(lambda files: "".join(map(show_syntax, files))),
        [parse(source, library.parse_tables()) for source in sources],
    )
    return run("types", Form(show_signatures), _infer_units(sources, parsed))


def compile_to_core(sources: list[Source], run: StageRunner) -> core.Program:
    definitions = [definition for unit in check_sources(sources, run) for definition in lower_to_core(unit)]
    run("debruijn", Form(show_core), definitions)
    return run(
        "linked", Form(lambda program: show_core(program.definitions), check_core), library.link_library(definitions)
    )


def show_signatures(units: list[TypedUnit]) -> str:
    return "".join(format_signature(unit) for unit in units)


def _infer_units(sources: list[Source], parsed: list[list[syntax.Item]]) -> list[TypedUnit]:
    """Each file is a module that the later ones can name."""
    units: list[TypedUnit] = []
    earlier: dict[str, Namespace] = {}

    def load(name: str) -> Namespace:
        return earlier[name] if name in earlier else library.public_names(name)

    for source, items in zip(sources, parsed, strict=True):
        stem = os.path.basename(source.name).partition(".")[0].strip("<>-")
        name = unique = stem[:1].upper() + stem[1:]
        while unique in library.ALL_MODULES or any(unique == each.unit.name for each in units) or not unique:
            unique += "'"
        modules = Modules(library.PUBLIC_MODULES | set(earlier), load, library.all_names)
        units.append(infer_types(items, Unit(unique, source, [library.STDLIB], f"{name}."), modules))
        earlier[name] = units[-1].exports
    return units


def show_syntax(items: list[syntax.Item]) -> str:
    from mlc.frontend.syntax_printer import format_syntax

    return format_syntax(items)


def show_core(definitions: list[core.Definition]) -> str:
    from mlc.frontend.core_printer import format_definitions

    return format_definitions(definitions)
