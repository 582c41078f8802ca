"""The folders, and the direction of the imports between them."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
STAGES = ("frontend", "middle", "runtime", "backend", "machines", "driver")

# A folder may import those that are listed for it, and whatever they may. Each comes after those that it lists.
MAY_IMPORT = {
    "frontend/base": "",
    "frontend/core": "frontend/base",
    "frontend/parsing": "frontend/base",
    "frontend/typesystem": "frontend/core",
    "frontend/patterns": "frontend/typesystem",
    "frontend/evaluation": "frontend/parsing frontend/patterns",
    "frontend/type_errors": "frontend/parsing frontend/typesystem",
    "frontend/warnings": "frontend/parsing frontend/patterns",
    "frontend/inference": "frontend/evaluation frontend/type_errors frontend/warnings",
    "frontend/lowering": "frontend/inference",
    "middle/base": "frontend/core",
    "middle/anf": "middle/base",
    "middle/lazy": "middle/anf",
    "middle/splitting": "middle/anf",
    "middle/optimiser": "middle/lazy middle/splitting",
    "middle/closures": "middle/lazy",
    "middle/stack": "middle/base",
    "middle/lowering": "middle/anf middle/stack",
    "runtime": "",
    "runtime/base": "runtime",
    "runtime/platform": "runtime/base",
    "runtime/sync": "runtime/platform",
    "runtime/gc": "runtime/sync",
    "runtime/primitives": "runtime/gc",
    "runtime/threads": "runtime/primitives",
    "runtime/startup": "runtime/threads",
    "runtime/eden": "runtime/startup",
    "runtime/observe": "runtime/primitives",
    "backend/targets": "runtime/base",
    "backend/llvm": "backend/targets",
    "backend/codegen": "backend/llvm middle/stack",
    "backend/runtime_compiler": "backend/codegen middle/closures middle/lowering runtime/eden runtime/observe",
    "backend/linking": "backend/targets frontend/base",
    "backend/jit": "backend/codegen",
    "machines": "frontend/parsing middle/stack runtime/observe",
    "driver/errors": "",
    "driver/base": "frontend/base",
    "driver/compiler": "driver/base frontend/lowering middle/optimiser backend/runtime_compiler backend/linking",
    "driver/session": "driver/compiler backend/jit",
    "driver/observe": "driver/base runtime/observe",
    "driver/run": "driver/compiler driver/observe backend/jit machines",
    "driver/repl": "driver/session driver/observe machines",
    "driver/python": "driver/session driver/errors",
    "driver/stepper": "driver/repl",
    "driver/bench": "driver/compiler",
    "driver": "driver/run driver/python driver/stepper driver/bench",
}


def folder_of(steps):
    """Of a file's path without its suffix, or of a module's."""
    stage_and_folder = "/".join(steps[:2])
    is_folder = stage_and_folder == "driver/errors" or (ROOT / stage_and_folder / "__init__.py").exists()
    return stage_and_folder if is_folder and steps[0] != "machines" else steps[0]


def imported_by(path):
    """Also inside functions."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for each in node.names:
                package, *steps = (f"{node.module}.{each.name}" if hasattr(node, "module") else each.name).split(".")
                if package == "mlc":
                    yield folder_of(steps if steps and steps[0] in STAGES else ["driver", *steps])


def reached_from(folder):
    return {folder}.union(*map(reached_from, MAY_IMPORT[folder].split()))


def test_the_table_has_no_cycle():
    for position, listed in enumerate(MAY_IMPORT.values()):
        assert set(listed.split()) <= set(list(MAY_IMPORT)[:position])


@pytest.mark.parametrize("stage", STAGES)
def test_imports_run_one_way(stage):
    for path in (ROOT / stage).rglob("*.py"):
        if imported := set(imported_by(path)):
            assert imported <= reached_from(folder_of(path.relative_to(ROOT).with_suffix("").parts)), path


@pytest.mark.parametrize("stage", STAGES)
def test_each_folder_is_listed_and_only_states_its_job(stage):
    for path in (ROOT / stage).glob("*/__init__.py"):
        assert folder_of(path.relative_to(ROOT).parts) in MAY_IMPORT
        tree = ast.parse(path.read_text("utf-8"))
        assert ast.get_docstring(tree) and len(tree.body) == 1, path


def test_no_two_files_of_the_runtime_have_one_name():
    """Its symbols begin with the file's name alone."""
    names = [path.name for path in (ROOT / "runtime").rglob("*.py") if path.name != "__init__.py"]
    assert len(names) == len(set(names))


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.ml")), ids=lambda path: path.stem)
def test_examples_print_what_they_show(example, build, execute):
    executable = build(example, lazy="Run with --lazy" in example.read_text())
    assert execute(executable).stdout == example.with_suffix(".out").read_bytes()
