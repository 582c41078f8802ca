"""Whether a module has all that a signature asks for."""

from __future__ import annotations

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.pretty import one_line
from mlc.frontend.base.source import Span
from mlc.frontend.typesystem.class_types import class_of_value
from mlc.frontend.typesystem.external_values import external_fault
from mlc.frontend.typesystem.modules import Functor, Item, Module, NamedSignature, Submodule, TypeGroup
from mlc.frontend.typesystem.signature_printer import describe_item
from mlc.frontend.typesystem.substitution import Substitution, applied_path, instantiate_functor, instantiate_signature
from mlc.frontend.typesystem.type_inclusion import declaration_fault, extension_fault, is_instance
from mlc.frontend.typesystem.types import Constructor, Value

_LONGEST_SHOWN = 400  # characters of an item


def require_inclusion(
    span: Span, actual: Module, formal: Module, what: str = "this module", substitution: Substitution | None = None
) -> None:
    _Inclusion(span, what, substitution or Substitution()).modules(actual, formal, "")


def equivalence_fault(span: Span, one: Module, other: Module, what: str, path: str = "") -> str | None:
    """Two module types are equal if each includes the other, which this requires, and their order is the same."""
    pair = [instantiate_signature(each, Module()) for each in (one, other)]
    for first, second in (pair, pair[::-1]):
        _Inclusion(span, what, Substitution()).modules(first, second, path)
    if one.layout() != other.layout():
        return "their values, exceptions and modules must come in the same order"
    return None


def require_argument(span: Span, functor: Module, argument: Module | None) -> Functor:
    """None stands for `()`."""
    if functor.functor is None:
        raise CompileError(span, "this module is not a functor, and cannot be applied")
    if functor.functor.parameter:
        require_inclusion(span, argument or Module(), functor.functor.parameter, "the functor's argument")
    elif argument and (argument.name or argument.items or argument.functor or argument.abstract):
        raise CompileError(span, "this functor takes `()`, not a module")
    return functor.functor


class _Inclusion:
    def __init__(self, span: Span, what: str, substitution: Substitution) -> None:
        self._span = span
        self._what = what
        self._substitution = substitution

    def modules(self, actual: Module, formal: Module, path: str) -> None:
        if formal.abstract:
            self._substitution.pair(formal, actual)
            formal = instantiate_signature(self._substitution.signature(formal.abstract), Module())
        if actual.abstract is not formal.abstract:
            abstract = formal.abstract or actual.abstract
            raise self._error(f"the abstract module type `{abstract and abstract.name}` matches only itself")
        if actual.functor and formal.functor:
            return self._functors(actual, actual.functor, formal.functor, path)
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

    def _functors(self, module: Module, actual: Functor, formal: Functor, path: str) -> None:
        if (actual.parameter is None) != (formal.parameter is None):
            raise self._error("only one of the two functors takes `()`")
        if formal.parameter is None or actual.parameter is None:
            result = instantiate_functor(actual, None, module.local("", None, actual.result.level))
            return self.modules(result, formal.result, path)
        level = max(actual.result.level, module.level + 1)  # which no weak variable from outside the functor has
        argument = self._substitution.copy(formal.parameter, module.local(formal.parameter.name, None, level))
        what = f"{self._what} is a functor, and the argument that it would be given"
        require_inclusion(self._span, argument, actual.parameter, what)
        self.modules(applied_path(module, argument), formal.result, path)

    def _item(self, item: Item, actual: Module, formal: Module, path: str) -> None:
        sort, name, found = _counterpart(item, actual)
        if found is None:
            from mlc.frontend.base.spelling import nearest

            spare = actual.names.values.keys() - formal.names.values.keys() if sort == "value" else ()
            hints = [f"is `{near}` meant to be that?" for near in nearest(name, sorted(spare))]
            needed = f"the signature needs  {_shown(item, formal)}"
            raise self._error(f"it lacks the {sort} `{path}{name}`", needed, *hints)
        if (fault := self._fault(item, found, actual, formal, path)) is not None:
            sides = f"the module has       {_shown(found, actual)}", f"the signature needs  {_shown(item, formal)}"
            error = self._error(f"the {sort} `{path}{name}` differs", *sides, *([fault] if fault else []))
            written = actual.spans.get(found.declarations[0] if isinstance(found, TypeGroup) else found)
            if written and self._span[0] <= written[0] < written[1] <= self._span[1]:
                error.span = written
            raise error

    def _fault(self, item: Item, found: Item, actual: Module, formal: Module, path: str) -> str | None:
        substitution = self._substitution
        fits = True
        match item, found:
            case Value() as wanted, Value() as given if not class_of_value(wanted):
                fits = is_instance(given.type, substitution.type(wanted.type))
                if fits and (fault := external_fault(given, wanted)):
                    return fault
            case TypeGroup(_, [wanted_type]), TypeGroup(_, [given_type]) if wanted_type.class_type:
                from mlc.frontend.typesystem.class_inclusion import class_fault

                return class_fault(given_type, wanted_type, substitution.type)
            case TypeGroup(_, [wanted_type]), TypeGroup(_, [given_type]):
                if given_type.private_alias and not (actual.is_anonymous and actual.owns(given_type.home)):
                    given_type = given_type.strengthened()
                if not formal.owns(wanted_type.home):  # `include` gave it
                    wanted_type = wanted_type.strengthened()
                return declaration_fault(given_type, wanted_type, substitution)
            case Constructor() as one, Constructor() as other:
                return extension_fault(other, one, substitution)
            case Submodule(name, module) as inner, Submodule(_, given_module):
                if formal.has_own(inner) and module.original is None:
                    self.modules(given_module, module, f"{path}{name}.")
                elif (wanted_module := substitution.module(module.canonical).canonical) is not given_module.canonical:
                    return "a functor's parameter cannot have an alias" if wanted_module.parameter else ""
            case NamedSignature(name, module), NamedSignature(_, given_module):
                if module.abstract is not module or not formal.owns(module.parent):
                    wanted_module = substitution.instantiate(module, Module())
                    return equivalence_fault(self._span, given_module, wanted_module, self._what, f"{path}{name}.")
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
            sort = "class" if item.declarations[0].class_type else "type"
            return sort, name, TypeGroup(True, [names.types[name]]) if name in names.types else None
        case Submodule(name):
            return "module", name, Submodule(name, names.modules[name]) if name in names.modules else None
        case NamedSignature(name):
            found = names.signatures.get(name)
            return "module type", name, NamedSignature(name, found) if found else None


def _shown(item: Item, module: Module) -> str:
    text = " ".join(map(one_line, describe_item(item, module, {})))
    return text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "..."
