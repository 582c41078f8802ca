"""Whether a module has all that a signature asks for."""

from __future__ import annotations

from mlc.frontend.diagnostics import CompileError
from mlc.frontend.layout import one_line
from mlc.frontend.modules import Functor, Item, Module, NamedSignature, Submodule, TypeGroup
from mlc.frontend.signature import describe_item
from mlc.frontend.source import Span
from mlc.frontend.substitution import Substitution, instantiate_functor
from mlc.frontend.types import GENERIC, Applied, Constructor, Declaration, Type, Value, Variable
from mlc.frontend.unification import Mismatch, Promise, substitute, unify

_TRIAL = GENERIC - 1  # the level of the variables that a comparison makes
_LONGEST_SHOWN = 400  # characters of an item


def require_inclusion(span: Span, actual: Module, formal: Module, what: str = "this module") -> None:
    _Inclusion(span, what, Substitution()).modules(actual, formal, "")


def require_argument(span: Span, functor: Module, argument: Module | None) -> Functor:
    """None stands for `()`."""
    if functor.functor is None:
        raise CompileError(span, "this module is not a functor, and cannot be applied")
    if functor.functor.parameter:
        require_inclusion(span, argument or Module(), functor.functor.parameter, "the functor's argument")
    elif argument and (argument.name or argument.items or argument.functor):
        raise CompileError(span, "this functor takes `()`, not a module")
    return functor.functor


def declaration_fault(actual: Declaration, formal: Declaration, substitution: Substitution) -> str | None:
    """Why `actual` cannot stand for `formal`, if it cannot."""
    if len(actual.parameters) != len(formal.parameters):
        return "they take different numbers of parameters"
    same = _Equality(actual.parameters, formal.parameters, substitution)
    itself = Applied(actual, actual.parameters)
    if formal.alias and not same.types(itself, formal.alias):
        return "they stand for different types"
    if formal.private_alias and not (
        same.types(actual.private_alias or itself, formal.private_alias) or _hides(actual, formal, same)
    ):
        return "they stand for different types"
    is_concrete = not formal.opaque and (formal.constructors is not None or formal.fields is not None)
    if is_concrete or formal.extensible:
        if actual.opaque or formal.extensible != actual.extensible or not same.representations(actual, formal):
            return "their constructors or fields differ, in name, order or type"
        if actual.private and not formal.private:
            return "a private type would be revealed"
    if formal.alias or is_concrete or formal.private_alias:
        return None
    is_wrong = any(wanted and not found for wanted, found in zip(formal.covariant, actual.covariant, strict=True))
    return "a parameter is not covariant" if is_wrong else None


def _hides(actual: Declaration, formal: Declaration, same: _Equality) -> bool:
    """Whether `actual` abbreviates a private abbreviation like `formal`."""
    inner = actual.alias
    while isinstance(inner, Applied) and inner.head.alias:
        inner = inner.head.alias
    hidden = inner.head.private_alias if isinstance(inner, Applied) else None
    return bool(hidden and formal.private_alias and same.types(hidden, formal.private_alias))


class _Equality:
    """Compares the parts of two declarations, with the parameters of one standing for those of the other."""

    def __init__(self, actual: list[Type], formal: list[Type], substitution: Substitution) -> None:
        self._parameters = list(zip(actual, formal, strict=True))
        self._substitution = substitution

    def types(self, actual: Type, formal: Type, quantified: tuple[tuple[Type, Type], ...] = ()) -> bool:
        pairs = [*self._parameters, *quantified]
        shared: list[Type] = [Variable(_TRIAL) for _ in pairs]
        promise = Promise(shared)
        left, right = ({pair[side]: each for pair, each in zip(pairs, shared, strict=True)} for side in (0, 1))
        one, other = substitute(actual, left, _TRIAL), substitute(self._substitution.type(formal), right, _TRIAL)
        return _unifies(one, other) and promise.is_kept(_TRIAL - 1)

    def representations(self, actual: Declaration, formal: Declaration) -> bool:
        if (_outline(actual), actual.flat) != (_outline(formal), formal.flat):
            return False
        fields = zip(actual.fields or (), formal.fields or (), strict=True)
        return all(
            self.types(one.type, other.type, tuple(zip(one.quantified, other.quantified, strict=True)))
            for one, other in fields
        ) and all(map(self.constructors, actual.constructors or (), formal.constructors or ()))

    def constructors(self, actual: Constructor, formal: Constructor) -> bool:
        if actual.record and formal.record:
            return self.representations(actual.record, formal.record)
        return len(actual.arguments) == len(formal.arguments) and all(
            map(self.types, actual.arguments, formal.arguments)
        )


def _outline(declaration: Declaration) -> object:
    fields = [(each.name, each.mutable, len(each.quantified)) for each in declaration.fields or ()]
    return fields, declaration.constructors is None, [each.name for each in declaration.constructors or ()]


def _unifies(actual: Type, formal: Type) -> bool:
    try:
        unify(actual, formal)
    except Mismatch:
        return False
    return True


def _is_instance(general: Type, wanted: Type) -> bool:
    copies: dict[Type, Type] = {}
    instance = substitute(wanted, copies, _TRIAL)
    promise = Promise([copy for original, copy in copies.items() if copy is not original])
    return _unifies(substitute(general, {}, _TRIAL), instance) and promise.is_kept(_TRIAL - 1)


class _Inclusion:
    def __init__(self, span: Span, what: str, substitution: Substitution) -> None:
        self._span = span
        self._what = what
        self._substitution = substitution

    def modules(self, actual: Module, formal: Module, path: str) -> None:
        if actual.functor and formal.functor:
            return self._functors(actual.functor, formal.functor, path)
        if actual.functor or formal.functor:
            found, wanted = ("a functor", "a structure") if actual.functor else ("a structure", "a functor")
            raise self._error(f"{f'`{path[:-1]}`' if path else 'it'} is {found}, but {wanted} is needed")
        self._substitution.pair(formal, actual)
        items = [part for item in formal.current_items() for part in _one_by_one(item)]
        for item in items:
            if isinstance(item, TypeGroup):  # first, since the rest cannot even be compared without them
                wanted_type = item.declarations[0]
                found_type = actual.names.types.get(wanted_type.name)
                if found_type is None or len(found_type.parameters) != len(wanted_type.parameters):
                    self._item(item, actual, formal, path)
        for item in items:
            self._item(item, actual, formal, path)

    def _functors(self, actual: Functor, formal: Functor, path: str) -> None:
        if (actual.parameter is None) != (formal.parameter is None):
            raise self._error("only one of the two functors takes `()`")
        argument = formal.parameter and self._substitution.copy(formal.parameter, Module(formal.parameter.name))
        if argument and actual.parameter:
            what = f"{self._what} is a functor, and the argument that it would be given"
            require_inclusion(self._span, argument, actual.parameter, what)
        self.modules(instantiate_functor(actual, argument, Module()), formal.result, path)

    def _item(self, item: Item, actual: Module, formal: Module, path: str) -> None:
        sort, name, found = _counterpart(item, actual)
        if found is None:
            from mlc.frontend.spelling import nearest

            spare = actual.names.values.keys() - formal.names.values.keys() if sort == "value" else ()
            hints = [f"is `{near}` meant to be that?" for near in nearest(name, sorted(spare))]
            needed = f"the signature needs  {_shown(item, formal)}"
            raise self._error(f"it lacks the {sort} `{path}{name}`", needed, *hints)
        if (fault := self._fault(item, found, formal, path)) is not None:
            sides = f"the module has       {_shown(found, actual)}", f"the signature needs  {_shown(item, formal)}"
            error = self._error(f"the {sort} `{path}{name}` differs", *sides, *[fault] * bool(fault))
            written = actual.spans.get(found.declarations[0] if isinstance(found, TypeGroup) else found)
            if written and self._span[0] <= written[0] < written[1] <= self._span[1]:
                error.span = written
            raise error

    def _fault(self, item: Item, found: Item, formal: Module, path: str) -> str | None:
        substitution = self._substitution
        fits = True
        match item, found:
            case Value() as wanted, Value() as given:
                fits = _is_instance(given.type, substitution.type(wanted.type))
            case TypeGroup(_, [wanted_type]), TypeGroup(_, [given_type]):
                if formal.owns(wanted_type.home):
                    return declaration_fault(given_type, wanted_type, substitution)
                equation = Declaration("", wanted_type.parameters, alias=Applied(wanted_type, wanted_type.parameters))
                return declaration_fault(given_type, equation, substitution)
            case Constructor() as one, Constructor() as other:
                fits = len(one.result.arguments) == len(other.result.arguments)
                if fits:
                    same = _Equality(other.result.arguments, one.result.arguments, substitution)
                    fits = same.types(other.result, one.result) and same.constructors(other, one)
            case Submodule(name, module), Submodule(_, given_module):
                if formal.owns(module.parent) and module.name == name:
                    self.modules(given_module, module, f"{path}{name}.")
                else:
                    fits = substitution.module(module) is given_module
            case NamedSignature(name, module), NamedSignature(_, given_module):
                pair = Substitution().copy(given_module, Module()), substitution.copy(module, Module())
                for first, second in (pair, pair[::-1]):
                    _Inclusion(self._span, self._what, Substitution()).modules(first, second, f"{path}{name}.")
        return None if fits else ""

    def _error(self, fault: str, *notes: str) -> CompileError:
        return CompileError(self._span, f"{self._what} does not match its signature: {fault}", *notes)


def _one_by_one(item: Item) -> list[Item]:
    return [TypeGroup(True, [each]) for each in item.declarations] if isinstance(item, TypeGroup) else [item]


def _counterpart(item: Item, module: Module) -> tuple[str, str, Item | None]:
    """The item's sort and name, and the module's own item of both."""
    names = module.names
    match item:
        case Value(name):
            return "value", name, names.values.get(name)
        case Constructor(name):
            return "exception", name, names.extension(name)
        case TypeGroup():
            name = item.declarations[0].name
            return "type", name, TypeGroup(True, [names.types[name]]) if name in names.types else None
        case Submodule(name):
            return "module", name, Submodule(name, names.modules[name]) if name in names.modules else None
        case NamedSignature(name):
            found = names.signatures.get(name)
            return "module type", name, NamedSignature(name, found) if found else None


def _shown(item: Item, module: Module) -> str:
    text = " ".join(map(one_line, describe_item(item, module, {})))
    return text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "..."
