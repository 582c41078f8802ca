"""Type inference for structures and functors. A functor's body is checked once, against its parameter."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from mlc.frontend import syntax as s
from mlc.frontend import typed as t
from mlc.frontend.annotations import translate_scheme
from mlc.frontend.context import Context
from mlc.frontend.declarations import declare_extensions
from mlc.frontend.diagnostics import Cascade, CompileError, unsupported
from mlc.frontend.inclusion import require_argument, require_inclusion
from mlc.frontend.infer_definitions import check_definition
from mlc.frontend.infer_expressions import Inference
from mlc.frontend.infer_signatures import SignatureInference, require_new_names
from mlc.frontend.modules import Item, Module, Submodule
from mlc.frontend.primitives import PRIMITIVES, SPECIAL_FORMS
from mlc.frontend.recovery import recover
from mlc.frontend.substitution import Substitution, applied_path, instantiate_functor
from mlc.frontend.types import EXN, GENERIC, Constructor, Value
from mlc.frontend.unification import variables

Checked = tuple[list[Item], list[t.Binding]]


class ModuleInference:
    def __init__(self, context: Context, in_library: bool) -> None:
        self.context = context
        self.scope = context.scope
        self.signatures = SignatureInference(context, lambda expr, place: self._module(expr, place)[0])
        self._in_library = in_library
        self._in_expression = False
        self._check = Inference(context, self._local).check

    def items(self, written: list[s.Item]) -> list[t.Binding]:
        """Adds them to the current module, and to the scope."""
        context = self.context
        bindings: list[t.Binding] = []
        defined: set[tuple[str, str]] = set()
        outer, context.written = context.written, written
        for each in written:
            context.start_item()
            if not self._in_expression:
                context.log.start_item(each.span)
            if context.module.parent is None:
                self.scope.keep_all()
            items, made = self._surviving(each, partial(self._new_item, each, defined))
            self.scope.add(*items)
            bindings += made
            for item in items:
                context.module.add(item, each.span)
        context.written = outer
        return bindings

    def _new_item(self, item: s.Item, defined: set[tuple[str, str]]) -> Checked:
        require_new_names(item, defined)
        return self._item(item)

    def _surviving(self, item: s.Item, check: Callable[[], Checked]) -> Checked:
        restore = self.context.checkpoint()
        try:
            return check()
        except CompileError as error:
            restore()
            recover(self.context, error)
            return self.context.log.lose(item), []

    def _local(self, item: s.Item) -> list[t.Binding]:
        if isinstance(item, s.Definition):
            items, bindings = self._surviving(item, partial(self._definition, item, is_local=True))
            for value in items:
                assert isinstance(value, Value)
                self.scope.add_value(value)
        else:
            outer, self._in_expression = self._in_expression, True
            items, bindings = self._surviving(item, partial(self._local_declaration, item))
            self._in_expression = outer
            self.scope.add(*items)
        return bindings

    def _definition(self, definition: s.Definition, is_local: bool) -> Checked:
        values, bindings = check_definition(self.context, self._check, definition, is_local)
        return [*values], bindings

    def _local_declaration(self, item: s.Item) -> Checked:
        context = self.context
        if isinstance(item, s.Open) and isinstance(item.module, s.Name):
            return self._item(item)
        context.level += isinstance(item, s.Open | s.ModuleDefinition)  # so that its types cannot leave the `let`
        outer = context.module, context.path
        context.module, context.path = Module("", context.module, context.level), ""
        checked = self._item(item)
        context.module, context.path = outer
        return checked

    def _item(self, item: s.Item) -> Checked:
        context = self.context
        match item:
            case s.Definition():
                return self._definition(item, is_local=False)
            case s.NewException() | s.Extension():
                constructors = declare_extensions(context, item)
                return [*constructors], [t.NewException(each, each.name) for each in constructors]
            case s.ExceptionAlias(_, name, path):
                original = context.choose_constructor(path, EXN)
                context.expect(path.span, original.result, EXN, "constructor")
                return [Constructor(name, original.arguments, EXN, identity=original.identity)], []
            case s.ModuleDefinition():
                return self._define(item)
            case s.Open(span, expr):
                module, bindings = self._bind(expr, context.module.child())
                self.scope.open(self.scope.contents(span, module).names)
                return [], bindings
            case s.Include(span, expr):
                module, bindings = self._bind(expr, context.module.child())
                return self._include(self.scope.contents(span, module), bindings)
            case s.External(span, name, type_, primitive):
                if not self._in_library:
                    raise unsupported(span, "`external` declarations")
                if primitive.partition(":")[0] not in PRIMITIVES.keys() | SPECIAL_FORMS:
                    raise CompileError(span, f"unknown primitive `{primitive}`")
                return [Value(name, translate_scheme(context, type_), primitive=primitive, is_external=True)], []
            case _:
                return self.signatures.specify(item), []

    def _define(self, item: s.ModuleDefinition) -> Checked:
        context, path = self.context, self.context.path
        context.path = f"{path}{item.name}."
        place = context.module.child(item.name)
        module, bindings = self._bind(item.body, place)
        context.path = path
        if module is not place and module.level:  # a copy of the module around it could not follow an alias
            module, bindings = Substitution().copy(module, place, True), [t.BindModule(place, module)]
        return [Submodule(item.name, module)] * (item.name != "_"), bindings

    def _bind(self, expr: s.ModuleExpr, place: Module) -> tuple[Module, list[t.Binding]]:
        """A module that programs can reach at run time: the one that is named, or else `place`."""
        if isinstance(expr, s.Name):
            return self.scope.module(expr), []
        return place, [t.BindModule(place, self._fill(expr, place))]

    def _include(self, module: Module, bindings: list[t.Binding]) -> Checked:
        """Items are shared with their source, but for the submodules that cannot be aliases."""
        own = self.context.module.names
        items = [each for each in module.current_items() if not self.scope.withholds(each, own)]
        for position, item in enumerate(items):
            if isinstance(item, Submodule) and item.module.level and not self.context.module.owns(item.module.parent):
                copy = Substitution().copy(item.module, self.context.module.child(item.name), True)
                items[position] = Submodule(item.name, copy)
                bindings.append(t.BindModule(copy, item.module))
        return items, bindings

    def _fill(self, expr: s.ModuleExpr, place: Module) -> t.ModuleCode:
        module, code = self._module(expr, place)
        if module is not place:
            Substitution().copy(module, place, True)
        return code

    def _module(self, expr: s.ModuleExpr, place: Module) -> tuple[Module, t.ModuleCode]:
        """Its type is that of a path, or else is put in `place`, which is empty."""
        context = self.context
        match expr:
            case s.Name():
                module = self.scope.module(expr)
                return module, module
            case s.Structure(_, items):
                with context.inside(place):
                    return place, t.Structure(place, self.items(items))
            case s.Constrained(_, inner, written):
                doubts = context.log.doubts
                module, code = self._module(inner, place.child())
                signature = self.signatures.signature(written, place)
                try:
                    require_inclusion(inner.span, module, signature)
                except CompileError as error:  # the rest of the program sees only the signature
                    is_whole = isinstance(inner, s.Structure) and context.log.doubts == doubts
                    recover(context, error if is_whole or not context.log.has_losses else Cascade(inner.span))
                return place, code
            case s.Functor(_, parameter, body):
                path = context.path
                context.path = path and f"{path[:-1]}({parameter.name if parameter.type else ''})."
                with self.signatures.functor(parameter, place) as functor:
                    code = self._fill(body, functor.result)
                context.path = path
                _keep_weak(functor.result, context.level)
                return place, t.Functor(context.source, functor.parameter, code)
            case s.FunctorApplication():
                return self._apply(expr, place)

    def _apply(self, expr: s.FunctorApplication, place: Module) -> tuple[Module, t.ModuleCode]:
        module, functor_code = self._module(expr.functor, place.child())
        argument, argument_code = self._module(expr.argument or s.Structure(expr.span, []), place.child())
        span = expr.argument.span if expr.argument and module.functor else expr.span
        try:
            functor = require_argument(span, module, argument)
        except CompileError as error:
            raise Cascade(span) if self.context.log.has_losses else error from None
        code = t.ApplyFunctor(expr.span, functor_code, argument_code)
        if module.is_anonymous or argument.is_anonymous:
            return instantiate_functor(functor, argument, place), code
        return applied_path(module, argument), code


def _keep_weak(module: Module, level: int) -> None:
    """A variable that was not generalised inside a functor must not be generalised outside it either."""
    for value in module.all_values():
        for variable in variables(value.type):
            if variable.level != GENERIC:
                variable.level = min(variable.level, level)
