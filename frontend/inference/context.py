"""The state that inference carries through a compilation unit, and the steps that all its parts share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import field

from mlc.frontend.base.diagnostics import CompileError, counted
from mlc.frontend.base.nodes import node
from mlc.frontend.base.pretty import Box, one_line
from mlc.frontend.base.source import Source, Span
from mlc.frontend.core.exceptions import builtin_exception
from mlc.frontend.core.ir import Block
from mlc.frontend.inference.object_scope import ObjectScope
from mlc.frontend.inference.scope import Scope
from mlc.frontend.parsing import syntax as s
from mlc.frontend.type_errors.error_log import ErrorLog
from mlc.frontend.type_errors.provenance import Expectation, Role, Trail
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.ambivalence import Ambivalence
from mlc.frontend.typesystem.equations import ASSUMED, retract
from mlc.frontend.typesystem.expansion import expand, substitute
from mlc.frontend.typesystem.modules import Module
from mlc.frontend.typesystem.type_printer import TypePrinter
from mlc.frontend.typesystem.types import UNIT, Applied, Constructor, Declaration, Type, Variable, resolve
from mlc.frontend.typesystem.unification import Ambiguity, Mismatch, unify
from mlc.frontend.warnings.candidates import WarningCandidates

_LONGEST_DECLARATION = 200

Check = Callable[[s.Expr, Type], t.Expr]  # an expression against the type that is expected of it


@node
class Options:
    """What the command line says about the whole program."""

    is_lazy: bool = False
    observed: dict[str, bool] = field(default_factory=dict)  # the names of `--observe`, and whether each was found
    c_libraries: tuple[str, ...] = ()  # the shared libraries of `--library`


class Context:
    def __init__(
        self, source: Source, scope: Scope, module: Module, path: str, options: Options, log: ErrorLog
    ) -> None:
        self.log = log
        self.candidates = WarningCandidates(source)
        self.trail: Trail = {}
        self.ambivalence = Ambivalence()
        self.weak: dict[Type, str] = {}  # variables that the value restriction kept, and the definitions that have them
        self.matched_tags: list[tuple[Span, t.VariantPattern]] = []
        self.expectation: Expectation | None = None
        self.written: list[s.Item] = []  # of the structure that is being checked
        self.unit_items: list[s.Item] = []  # all that the unit has
        self.undefined: set[Declaration] = set()  # the types of a recursive group, while it is being read
        self.defining: list[s.Definition] = []  # around this point, without `rec`
        self._expecting: tuple[Span, str] = (0, 0), ""
        self.source = source
        self.options = options
        self.observes = False
        self.scope = scope
        self.objects = ObjectScope()
        self.module = module  # the one being checked
        self.path = path  # what goes before the names of its exceptions
        self.unit_path = path
        self.level = module.level
        self.item_level = self.level + 1  # where the type variables that annotations name live
        self.type_variables: dict[str, Type] = {}

    def fresh(self) -> Variable:
        return Variable(self.level)

    def start_item(self) -> None:
        self.type_variables, self.item_level = {}, self.level + 1

    @contextmanager
    def inside(self, module: Module) -> Iterator[None]:
        outer, mark = (self.module, self.type_variables, self.item_level), self.scope.mark()
        self.module = module
        yield
        self.module, self.type_variables, self.item_level = outer
        self.scope.restore(mark)

    def checkpoint(self) -> Callable[[], None]:
        """Gives what returns to this point after an error."""
        mark, state = self.scope.mark(), (self.level, self.module, self.path, self.type_variables, self.item_level)
        equations = len(ASSUMED)

        def restore() -> None:
            retract(equations)
            self.scope.restore(mark)
            self.level, self.module, self.path, self.type_variables, self.item_level = state

        return restore

    def instantiate(self, *types: Type) -> list[Type]:
        copies: dict[Type, Type] = {}
        return [each if (copy := substitute(each, copies, self.level)) is resolve(each) else copy for each in types]

    def show(self, type_: Type) -> str:
        return TypePrinter([type_], inside=self.module).text(type_)

    def expect(self, span: Span, actual: Type, expected: Type, what: str = "expression") -> None:
        self._expecting = span, what
        try:
            unify(actual, expected, self._trace, self.ambivalence if ASSUMED else None)
        except Mismatch as mismatch:
            raise self.clash(span, what, actual, expected, mismatch) from None

    def clash(self, span: Span, what: str, actual: Type, expected: Type, mismatch: Mismatch) -> CompileError:
        from mlc.frontend.type_errors.clashes import Clash

        if not isinstance(mismatch, Ambiguity):
            return Clash(span, what, actual, expected, mismatch, self.module)
        one, other = self.show(mismatch.actual), self.show(mismatch.expected)
        message = f"this type is ambiguous: {one} and {other} are equal in this case, but it is also seen outside it"
        return CompileError(span, message, "add an annotation that says which of the two is meant")

    def _trace(self, variable: Variable, part: Type, whole: Type) -> None:
        self.trail[variable] = *self._expecting, part, whole

    def traced(self, span: Span, type_: Type, what: str) -> Type:
        """The same type, which errors will say comes from there."""
        variable = Variable(self.level, type_)
        self.trail[variable] = span, what, type_, type_
        return variable

    def expectation_of(
        self, role: Role, owner: s.Expr, subject: Span, name: s.Name | None = None, type_: Type | None = None
    ) -> Expectation:
        return Expectation(role, owner, subject, name, type_, self.expectation)

    def expect_shape(self, span: Span, head: Declaration, count: int, expected: Type, what: str) -> list[Type]:
        """The arguments of `expected`, which must be `head` applied to `count` types."""
        known = expand(expected)
        if isinstance(known, Applied) and known.head is head and len(known.arguments) == count:
            if known.guess:
                unify(known.guess, UNIT)
            return known.arguments
        arguments: list[Type] = [self.fresh() for _ in range(count)]
        self.expect(span, Applied(head, arguments), expected, what)
        return arguments

    def expect_constructor(self, span: Span, constructor: Constructor, expected: Type, what: str) -> list[Type]:
        """Gives the types of its result and its arguments."""
        copies: dict[Type, Type] = {}
        known, declared = resolve(expected), constructor.result
        if not isinstance(known, Applied) or known.head is not declared.head or not _is_plain(constructor):
            known = substitute(declared, copies, self.level)
            self.expect(span, known, expected, what)
        else:  # as above, but with no occurs check, which could take long
            copies[declared] = expected
            for parameter, argument in zip(declared.arguments, known.arguments, strict=True):
                copies[parameter] = variable = Variable(self.level, argument)
                self.trail[variable] = span, what, argument, expected
        return [known, *(substitute(each, copies, self.level) for each in constructor.arguments)]

    def require_public(self, span: Span, made: Constructor | Declaration, action: str) -> None:
        """`made` is a constructor or a record."""
        if isinstance(made, Declaration):
            made = made.inlined_in or made
        if isinstance(made, Constructor) and not made.identity:
            made = made.result.head
        if made.private:
            shown = f"constructor `{made.name}`"
            if isinstance(made, Declaration):
                shown = f"type {self.show(Applied(made, made.parameters))}"
            raise CompileError(span, f"the {shown} is private: only its own module can {action} its values")


def _is_plain(constructor: Constructor) -> bool:
    """Whether its result is just its type applied to distinct variables."""
    head = constructor.result.head
    return constructor.existentials is None and head.alias is None and not head.is_constrained


def failure_at(source: Source, span: Span, exception: str) -> Block:
    """`Match_failure` or `Assert_failure` with its place."""
    name, line = source.origin(span[0])
    file = name.encode(errors="surrogateescape")
    return builtin_exception(exception, Block(0, [file, line, source.locate(span[0])[1]]))


def wrong_arity(context: Context, span: Span, constructor: Constructor, given: int) -> CompileError:
    wanted = counted(len(constructor.arguments), "argument")
    printer = TypePrinter(constructor.arguments, inside=context.module)
    declared = (" of " if constructor.arguments else "") + one_line(Box(0, printer.factors(constructor.arguments)))
    message = f"the constructor `{constructor.name}` takes {wanted}, but is given {given or 'none'} here"
    is_short = len(declared) < _LONGEST_DECLARATION and not constructor.record
    notes = [f"it is declared as `{constructor.name}{declared}`"] if is_short else []
    return CompileError(span, message, *notes)
