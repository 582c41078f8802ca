import pytest

from mlc.base.stages import with_deep_stack
from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.message_printer import render
from mlc.frontend.base.source import Source
from mlc.machines.tracing.catalogue import machines
from mlc.machines.tracing.stepping import DEFAULT_FUEL, DEFAULT_SHOWN, Trace
from mlc.stepper.explain_command import explain_source
from mlc.stepper.trace_command import run_machine


@pytest.fixture
def traced():
    """The Trace of a machine's run on some text."""

    def run(name, text, fuel=DEFAULT_FUEL, shown=DEFAULT_SHOWN, **options):
        source, trace = Source("test.ml", text.encode()), Trace(fuel, shown, options)
        return with_deep_stack(lambda: run_machine(machines()[name], source, trace))

    return run


@pytest.fixture
def explained():
    """What `mlc explain --format json` gives."""

    def run(text, unify=False, fuel=None):
        source = Source("test.ml", text.encode())
        return with_deep_stack(lambda: explain_source(source, unify, Trace.with_fuel(fuel))).data

    return run


@pytest.fixture
def refusal():
    """The message that a call is refused with."""

    def run(function, *arguments, **options):
        with pytest.raises(CompileError) as refused:
            function(*arguments, **options)
        return render(refused.value)

    return run
