"""Type inference for structures and functors. A functor's body is checked once, against its parameter."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice

from mlc.frontend.base.diagnostics import Cascade, CompileError
from mlc.frontend.base.nodes import replace
from mlc.frontend.base.source import Span
from mlc.frontend.inference.context import Context
from mlc.frontend.inference.declarations import declare_extensions
from mlc.frontend.inference.definitions import check_definition
from mlc.frontend.inference.expressions import Inference
from mlc.frontend.inference.externals import define_external
from mlc.frontend.inference.packages import bind_variable, check_pack, unpacked
from mlc.frontend.inference.recovery import recover
from mlc.frontend.inference.signatures import SignatureInference
from mlc.frontend.inference.unique_names import UniqueNames, described
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.expansion import is_unknown
from mlc.frontend.typesystem.generalisation import keep_weak
from mlc.frontend.typesystem.hidden_types import eliminate
from mlc.frontend.typesystem.inclusion import require_argument, require_inclusion
from mlc.frontend.typesystem.modules import Item, Module, NamedSignature, Submodule, TypeGroup
from mlc.frontend.typesystem.recursion import DoubleVision
from mlc.frontend.typesystem.substitution import Substitution, alias, applied_path, instantiate_functor, strengthened
from mlc.frontend.typesystem.types import Constructor, Type, Value

Checked = tuple[list[Item], list[t.Binding]]


class ModuleInference:
    def __init__(self, context: Context, in_library: bool) -> None:
        self.context = context
        self.scope = context.scope
        self.signatures = SignatureInference(context, self._type_of)
        self._in_library = in_library
        self._in_expression = False
        self._in_applicative = False  # the body of a functor that takes a module
        self.vision = DoubleVision()
        self._paths: dict[Module, Module] = {}
        self._check = Inference(context, self._local, self._pack).check

    def items(self, written: list[s.Item]) -> list[t.Binding]:
        """Adds them to the current module, and to the scope."""
        context = self.context
        bindings: list[t.Binding] = []
        unique = UniqueNames(context.module)
        outer, context.written = context.written, written
        for each in written:
            context.start_item()
            if not self._in_expression:
                context.log.start_item(each.span)
            if context.module.parent is None:
                self.scope.keep_all()
            items, made = self._surviving(each, partial(self._new_item, each, unique))
            self.scope.add_written(each, items)
            bindings += made
            for item in items:
                context.module.add(item, each.span)
                if not isinstance(each, s.Include):
                    self.vision.reveal(context.module, item)
        context.written = outer
        if error := unique.hidden_type_error():
            recover(context, error)
        return bindings

    def _new_item(self, item: s.Item, unique: UniqueNames) -> Checked:
        items, bindings = self._item(item)
        if twice := unique.add(item, items):
            recover(self.context, twice)
        if isinstance(item, s.Open) and bindings and isinstance(bindings[0], t.BindModule):
            unique.hide(item.span, bindings[0].module)
        return items, bindings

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
                if t.is_module_variable(value):
                    self.context.level += 1  # until the `let` ends
                bind_variable(self.context, item.span, value)
        else:
            items, bindings = self._surviving(item, partial(self._local_declaration, item))
            self.scope.add(*items)
        return bindings

    def _definition(self, definition: s.Definition, is_local: bool) -> Checked:
        values, bindings = check_definition(self.context, self._check, definition, is_local)
        if any(map(t.is_module_variable, values)) and (definition.recursive or not is_local):
            hint = "write `module M = (val ...)`"
            raise CompileError(definition.span, "only a local `let` without `rec` can unpack a module", hint)
        return [*values], bindings

    def _local_declaration(self, item: s.Item) -> Checked:
        if isinstance(item, s.Open) and isinstance(item.module, s.Name):
            return self._item(item)
        with self._local_module():
            return self._item(item)

    def _pack(self, expr: s.Pack, expected: Type) -> t.Expr:
        level = self.context.level
        self.context.level += 1
        with self._local_module():
            packed = check_pack(self.context, self._module, expr, expected)
        self.context.level = level
        return packed

    @contextmanager
    def _local_module(self) -> Iterator[None]:
        """Holds the modules that an expression defines."""
        context = self.context
        outer = context.module, context.path, self._in_expression, self._in_applicative
        context.module, context.path = context.module.local("", context.module, context.level), ""
        self._in_expression, self._in_applicative = True, False
        try:
            yield
        finally:
            context.module, context.path, self._in_expression, self._in_applicative = outer

    def _item(self, item: s.Item) -> Checked:
        context = self.context
        match item:
            case s.Definition():
                return self._definition(item, is_local=False)
            case s.NewException() | s.Extension():
                constructors = declare_extensions(context, item)
                written = item.constructors if isinstance(item, s.Extension) else [item.definition]
                new = [each for each, definition in zip(constructors, written, strict=True) if not definition.original]
                if new and new[0].result.head.private:
                    raise CompileError(
                        item.span, f"the type {context.show(new[0].result)} is private, and cannot be extended"
                    )
                return [*constructors], [t.NewException(each, each.name) for each in new]
            case s.ModuleDefinition():
                return self._define(item)
            case s.Classes():
                from mlc.frontend.inference.classes import declare_classes

                return declare_classes(context, self._check, item)
            case s.RecursiveModules():
                with self._keeping_weak():
                    from mlc.frontend.inference.recursive_structures import define_recursive

                    return define_recursive(self, item)
            case s.Open(span, expr):
                module, bindings = self._bind(expr)
                self.scope.open(self.scope.contents(span, module).names)
                return [], bindings
            case s.Include(span, expr):
                return self._include(span, *self._bind(expr))
            case s.External():
                value, bindings = define_external(context, item, self._in_library)
                return [value], bindings
            case _:
                return self.signatures.specify(item), []

    def _define(self, item: s.ModuleDefinition) -> Checked:
        context, path = self.context, self.context.path
        context.path = f"{path}{item.name}."
        module, bindings = self._bind(item.body, item.name)
        context.path = path
        defined = Submodule(item.name, module)
        if isinstance(item.body, s.Name):
            defined = alias(item.name, module, context.module)
            bindings = [] if defined.module is module else [t.BindModule(defined.module, module)]
        return [] if item.name == "_" else [defined], bindings

    def _bind(self, expr: s.ModuleExpr, name: str = "") -> tuple[Module, list[t.Binding]]:
        """A module that programs can reach at run time: the one that is named, or else a new one."""
        if isinstance(expr, s.Name):
            return self.scope.module(expr), []
        context, place = self.context, self.context.module.child(name)
        with self._keeping_weak(), self.vision.of(place, self.vision.counterpart(context.module, name)):
            place.level = context.level = context.level + 1  # so that no variable from before can stand for its types
            return place, [t.BindModule(place, self.fill(expr, place))]

    @contextmanager
    def _keeping_weak(self) -> Iterator[None]:
        """Afterwards, the weak variables of a module cannot stand for its types either."""
        weak, level, earlier = self.context.weak, self.context.level, len(self.context.weak)
        yield
        keep_weak(islice(reversed(weak), len(weak) - earlier), level)

    def _include(self, span: Span, source: Module, bindings: list[t.Binding]) -> Checked:
        """Items are shared with their source, unless its path may be lost. Then the items must not depend on it."""
        owner, module = self.context.module, self.scope.contents(span, source)
        is_path = not source.is_anonymous
        if is_path and (source.is_local or any(each.is_anonymous or each.is_incomplete for each in source.lineage())):
            module = strengthened(source, owner.child())
            bindings.append(t.BindModule(module, source))
        items = [each for each in module.current_items() if not self.scope.withholds(each, owner.names)]
        if is_path and source.may_have_aliases:
            items = [replace(each, is_alias=True) if isinstance(each, Submodule) else each for each in items]
        return items, bindings

    def fill(self, expr: s.ModuleExpr, place: Module) -> t.ModuleCode:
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
                with self.vision.of(hidden := place.child(), self.vision.counterpart(place)):
                    module, code = self._module(inner, hidden)
                signature = self.signatures.signature(written, place)
                try:
                    require_inclusion(inner.span, module, signature)
                except CompileError as error:  # the rest of the program sees only the signature
                    is_whole = isinstance(inner, s.Structure) and context.log.doubts == doubts
                    recover(context, error if is_whole or not context.log.has_losses else Cascade(inner.span))
                self._note_path(place, self._path_of(module))
                return place, code
            case s.Functor(_, parameter, body):
                outer = context.path, self._in_applicative
                context.path = context.path and f"{context.path[:-1]}({parameter.name if parameter.type else ''})."
                self._in_applicative = parameter.type is not None
                try:
                    with self.signatures.functor(parameter, place) as functor:
                        code = self.fill(body, functor.result)
                finally:
                    context.path, self._in_applicative = outer
                return place, t.Functor(context.source, functor.parameter, code)
            case s.FunctorApplication():
                return self._apply(expr, place)
            case s.Unpack():
                return place, self._unpack(expr, place)

    def _unpack(self, expr: s.Unpack, place: Module) -> t.Unpack:
        context, doubts = self.context, self.context.log.doubts
        block = Value("package", context.fresh())
        package = self._check(expr.package, block.type)
        if context.log.doubts > doubts and is_unknown(block.type):
            raise Cascade(expr.span)
        unpacked(context, expr.span, block.type, place, "(val ... : S)")
        self._require_generative(expr.span, place)
        return t.Unpack(t.bind(expr.span, block, package), place)

    def _require_generative(self, span: Span, made: Module) -> None:
        if self._in_applicative and _makes_types(made):
            hint = "its applications to one module all have the same types; let it take `()` too"
            raise CompileError(span, "a functor that takes a module cannot make new types like this", hint)

    def _type_of(self, expr: s.ModuleExpr, place: Module) -> Module:
        """For `module type of`, which runs nothing, and so makes no types."""
        outer, self._in_applicative = self._in_applicative, False
        try:
            return self._module(expr, place)[0]
        finally:
            self._in_applicative = outer

    def _path_of(self, module: Module) -> Module:
        """As a functor's argument, `(M : S)` is checked as an `S`, but is still `M`."""
        return self._paths.get(module, module)

    def _note_path(self, place: Module, path: Module) -> None:
        if place.is_anonymous and not path.is_anonymous:
            self._paths[place] = path

    def _apply(self, expr: s.FunctorApplication, place: Module) -> tuple[Module, t.ModuleCode]:
        module, functor_code = self._module(expr.functor, place.child())
        argument, argument_code = self._module(expr.argument or s.Structure(expr.span, []), place.child())
        span = expr.argument.span if expr.argument and module.functor else expr.span
        try:
            functor = require_argument(span, module, argument)
        except CompileError as error:
            raise Cascade(span) if self.context.log.has_losses else error from None
        if functor.parameter is None:
            self._require_generative(expr.span, functor.result)
        code = t.ApplyFunctor(expr.span, functor_code, argument_code)
        functor_path, argument = self._path_of(module), self._path_of(argument)
        if not functor_path.is_anonymous and not argument.is_anonymous:
            if functor_path is module:
                return applied_path(module, argument), code
            self._note_path(place, applied_path(functor_path, argument))
        instantiate_functor(functor, argument, place)
        if argument.is_anonymous and (need := eliminate(place, lambda head: _is_from(head.home, argument))):
            item, hidden = need
            message = f"{described(item)} of the result needs the type `{hidden.name}` of an argument that has no name"
            raise CompileError(expr.span, message, "define the argument first, as `module Name = ...`")
        return place, code


def _is_from(home: Module | None, module: Module) -> bool:
    return home is not None and home.depends_on(module)


def _makes_types(module: Module) -> bool:
    if module.abstract:
        return True
    if module.functor:
        return _makes_types(module.functor.result)
    for item in module.current_items():
        match item:
            case TypeGroup(_, declarations) if any(not each.alias and module.owns(each.home) for each in declarations):
                return True
            case Submodule(_, inner, False) if _makes_types(inner):
                return True
            case NamedSignature():
                return True
            case Constructor() if item.record:
                return True
    return False
