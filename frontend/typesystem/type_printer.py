"""Writes types as OCaml does."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from itertools import count

from mlc.frontend.base.pretty import Box, Break, Document, joined, one_line
from mlc.frontend.typesystem.expansion import expand, unfold, variables, written_size
from mlc.frontend.typesystem.modules import Module
from mlc.frontend.typesystem.types import (
    FORALL,
    GENERIC,
    TUPLE,
    UNIVERSAL,
    Applied,
    Declaration,
    Row,
    Type,
    Variable,
    are_distinct_variables,
    is_free,
    parts_of,
    resolve,
    shallow_key,
)

_LONGEST_SHOWN = 300  # nodes of a type in a message
MARK_START, MARK_END = "\x02", "\x03"


class TypePrinter:
    """Names each variable once, so that types printed together agree. Paths are written as seen from `inside`."""

    def __init__(
        self,
        types: list[Type],
        weak: dict[Variable, str] | None = None,
        visible: Mapping[str, Declaration] | None = None,
        inside: Module | None = None,
    ) -> None:
        self.marked: set[Type] = set()  # the parts to write between MARK_START and MARK_END
        self._around = inside.surroundings() if inside else []
        self._numbered = _number_shadowed(types, visible) if visible else {}
        self._names: dict[Type, str] = {}
        self._weak = weak  # when given, variables that are not quantified are numbered through it
        self._taken = {"_"}
        self._constrained: dict[Type, str] = {}  # the types that parameters stand for, which go by their names
        self._unfolded: dict[object, Type] = {}
        self._shared_rows: dict[Variable, bool] = {}  # those that need `as`, and whether each has been written
        for type_ in types:
            for variable in variables(type_):
                if variable.name and variable.name not in self._taken and variable.level != UNIVERSAL:
                    self._names[variable] = variable.name
                    self._taken.add(variable.name)

    def text(self, type_: Type) -> str:
        if written_size(type_, {}) > _LONGEST_SHOWN:
            return "(a type too large to show)"
        return one_line(self.document(type_))

    def document(self, type_: Type) -> Document:
        self._shared_rows = dict.fromkeys(self._rows_to_name(type_), False)
        return self._aliased(type_)

    def together(self, types: list[Type]) -> list[Document]:
        """The parts of a constructor."""
        self._shared_rows = dict.fromkeys(self._rows_to_name(Applied(TUPLE, types)), False)
        return list(map(self._simple, types))

    def factors(self, types: list[Type]) -> list[Document]:
        return joined([" *", Break()], self.together(types))

    def name_parameters(self, parameters: list[Type]) -> list[tuple[Type, Document]]:
        """Those of a declaration. Gives each that is constrained, with the type that it must be."""
        constrained = [
            each
            for n, each in enumerate(parameters)
            if not are_distinct_variables([*filter(_is_plain, parameters[:n]), each])
        ]
        for each in constrained:
            name = each.name if isinstance(each, Variable) and each.name != "_" else None
            is_taken = name is None or (name in self._taken and self._names.get(resolve(each)) != name)
            self._constrained[each] = self._name(Variable(GENERIC)) if is_taken or name is None else name
            self._taken.add(self._constrained[each])
        names = {resolve(each): self._constrained[each] for each in constrained if not _is_plain(resolve(each))}
        self._constrained |= names
        return [(each, self._constraint(resolve(each))) for each in constrained]

    def _constraint(self, type_: Type) -> Document:
        if isinstance(type_, Variable):
            return self._row(type_, type_.row) if type_.row else self._name(type_)
        return self.document(Applied(type_.head, type_.arguments))

    def parameter(self, type_: Type) -> str:
        known = resolve(type_)
        return self._constrained.get(type_) or (self._name(known) if isinstance(known, Variable) else self.text(known))

    def qualifier(self, head: Declaration) -> str:
        is_near = any(module.names.types.get(head.name) is head for module in self._around)
        return "" if is_near else self.prefix(head.home)

    def _factors(self, types: list[Type]) -> list[Document]:
        return joined([" *", Break()], [self._simple(item) for item in types])

    def prefix(self, module: Module | None) -> str:
        """What goes before the name of something in the module."""
        if module is None or module in self._around:
            return ""
        if module.argument:
            return f"{self.prefix(module.parent)[:-1]}({self.prefix(module.argument)[:-1] or '_'})."
        return self.prefix(module.parent) + (module.name and f"{module.name}.")

    def is_nameless(self, head: Declaration) -> bool:
        """Whether no path leads to it."""
        home = head.home
        if home is not None and home.argument is not None and home.argument.is_anonymous:
            return True
        if home is None or not home.is_anonymous or home in self._around:
            return not head.name
        return all(each.names.types.get(head.name) is not head for each in list(home.lineage())[1:])

    def _shown(self, type_: Type) -> Type:
        type_ = resolve(type_)
        if type_ in self._constrained:
            self._names[stand_in := Variable(GENERIC)] = self._constrained[type_]
            return stand_in
        while isinstance(type_, Applied) and type_.head.alias and self.is_nameless(type_.head):
            head, key = type_.head, shallow_key(type_)
            type_ = self._unfolded.setdefault(key, unfold(type_))
            if isinstance(type_, Variable) and type_.row and _is_recursive(head):
                self._shared_rows.setdefault(type_, False)
            self._shared_rows = dict.fromkeys(self._rows_to_name(type_), False) | self._shared_rows
        if isinstance(type_, Variable) and type_.row and type_.row.is_fixed:
            return self._abbreviation(type_, type_.row) or type_
        return type_

    def _abbreviation(self, variable: Variable, row: Row) -> Type | None:
        name = row.abbreviation and resolve(row.abbreviation)
        if not isinstance(name, Applied) or self.is_nameless(name.head) or variable in parts_of(name):
            return None
        return name

    def _rows_to_name(self, type_: Type) -> list[Variable]:
        """Those that are seen to contain themselves, and those that are open to change and occur twice."""
        rows = [(each, each.row) for each in variables(type_) if each.row]
        counts: Counter[Type] = Counter()
        pending = [type_] if rows else []
        while pending:
            counts[part := resolve(pending.pop())] += 1
            if counts[part] <= (2 if isinstance(part, Applied) else 1):
                pending += self._written_parts(part)
        return [
            each
            for each, row in rows
            if counts[each] > 1 and (not row.is_fixed or any(each in parts_of(argument) for argument in row.arguments))
        ]

    def _written_parts(self, type_: Type) -> list[Type]:
        if isinstance(type_, Applied) or type_.row is None:
            return type_.arguments if isinstance(type_, Applied) else []
        name = self._abbreviation(type_, type_.row) if type_.row.is_object else None
        is_named = isinstance(name, Applied) and (type_.row.closed or name.head.is_class)
        return [name] if name and is_named else type_.row.arguments

    def _aliased(self, type_: Type) -> Document:
        type_ = self._shown(type_)
        if isinstance(type_, Applied) and type_.head is FORALL:
            return self._universal(type_)
        if isinstance(type_, Variable) and type_.row and self._shared_rows.get(type_) is False:
            self._shared_rows[type_], name = True, self._name(type_)
            return Box(0, [self._row(type_, type_.row), Break(), f"as {name}"])
        return self._arrow(type_)

    def _universal(self, type_: Applied) -> Document:
        """The names of its variables are free again after it."""
        body, *parts = map(resolve, type_.arguments)
        bound = [each for each in parts if isinstance(each, Variable) and not (each.row and each.row.is_fixed)]
        self._shared_rows |= {each: False for each in bound if each.row}
        for each in bound:
            if each.name and each.name not in self._names.values():
                self._names[each] = each.name
        names = " ".join(map(self._name, bound))
        document = Box(2, [f"{names}.", Break(), self._aliased(body)])
        for each in bound:
            self._taken |= {self._names[each]} if each.row else set()
            self._names.pop(each, None)
        return document

    def _marked(self, type_: Type, write: Callable[[Type], Document]) -> Document:
        self.marked.remove(type_)
        return Box(0, [MARK_START, write(type_), MARK_END])

    def _arrow(self, type_: Type) -> Document:
        if type_ in self.marked:
            return self._marked(type_, self._arrow)
        type_ = self._shown(type_)
        if not isinstance(type_, Applied) or (label := type_.head.label) is None:
            return self._product(type_)
        parameter, result = type_.arguments
        if label[:1] == "?" and isinstance(option := expand(parameter), Applied):
            parameter = option.arguments[0]
        return Box(
            0, [label and label.lstrip("~") + ":", self._product(parameter), " ->", Break(), self._arrow(result)]
        )

    def _product(self, type_: Type) -> Document:
        if type_ in self.marked:
            return self._marked(type_, self._product)
        type_ = self._shown(type_)
        if isinstance(type_, Applied) and type_.head is TUPLE:
            return Box(0, self._factors(type_.arguments))
        return self._simple(type_)

    def _simple(self, type_: Type) -> Document:
        if type_ in self.marked:
            return self._marked(type_, self._simple)
        type_ = self._shown(type_)
        if isinstance(type_, Variable):
            if type_.row is None or self._shared_rows.get(type_):
                return self._name(type_)
            if type_ not in self._shared_rows:
                return self._row(type_, type_.row)
        if isinstance(type_, Variable) or type_.head in (TUPLE, FORALL) or type_.head.label is not None:
            return Box(1, ["(", self._aliased(type_), ")"])
        return self._package(type_) if type_.head.package else self._named(type_)

    def _package(self, type_: Applied) -> Document:
        package = type_.head.package
        assert package
        parts: list[Document] = [f"(module {self.prefix(package.signature.parent)}{package.signature.name}"]
        for index, (name, argument) in enumerate(zip(package.names, type_.arguments, strict=True)):
            parts += [f" {'and' if index else 'with'} type {name} = ", self._aliased(argument)]
        return Box(1, [*parts, ")"])

    def _named(self, type_: Applied, mark: str = "") -> Document:
        head = type_.head
        name = mark + (self._numbered.get(head) or self.qualifier(head) + head.name)
        match type_.arguments:
            case []:
                return Box(0, [name])
            case [argument]:
                return Box(0, [self._simple(argument), Break(), name])
            case arguments:
                listed = joined([",", Break()], [self._aliased(argument) for argument in arguments])
                return Box(0, [Box(1, ["(", *listed, ")"]), Break(), name])

    def _row(self, variable: Variable, row: Row) -> Document:
        name = self._abbreviation(variable, row)
        weak = "_" if self._weak is not None and variable.level != GENERIC and is_free(variable) else ""
        if row.is_object:
            is_class = isinstance(name, Applied) and name.head.is_class
            return self._named(name, f"{weak}#") if isinstance(name, Applied) and is_class else self._object(row, weak)
        if name and all(len(self._conjuncts(row, tag)) == 1 for tag in row.conjuncts):
            tags = [self._simple(name)]
        else:
            tags = [self._tag(row, tag) for tag in sorted(row.tags)]
        parts: list[Document] = [Box(0, joined([Break(-2), "| "], tags), True)]
        if row.closed and row.required and not row.is_fixed:
            parts += [Break(-2), "> ", Box(0, joined([Break()], [f"`{tag}" for tag in sorted(row.required)]))]
        opener = "[ " if row.is_fixed else "[< " if row.closed else "[> "
        return Box(0, [weak + opener, Box(0, parts, True), " ]"])

    def _object(self, row: Row, weak: str) -> Document:
        methods: list[Document] = [
            Box(0, [f"{name} : ", self._aliased(row.methods[name])]) for name in sorted(row.tags)
        ]
        return Box(2, ["< ", *joined([";", Break()], methods + ([] if row.closed else [f"{weak}.."])), " >"])

    def _conjuncts(self, row: Row, tag: str) -> list[Document]:
        """Each that looks different. Having no argument is an empty one."""
        shown = [self._aliased(each) if each else "" for each in row.conjunction(tag)]
        return sorted({one_line(each): each for each in shown}.values(), key=bool) if shown[1:] else shown

    def _tag(self, row: Row, tag: str) -> Document:
        match self._conjuncts(row, tag):
            case [""]:
                return f"`{tag}"
            case ["", *arguments]:
                return Box(2, [f"`{tag} of &", Break(), *joined([" &", Break()], arguments)], True)
            case arguments:
                return Box(2, [f"`{tag} of", Break(), *joined([" &", Break()], arguments)], True)

    def _name(self, variable: Variable) -> str:
        if self._weak is not None and variable.level not in (GENERIC, UNIVERSAL) and not variable.row:
            if variable.name:
                return f"'_{variable.name[1:]}"
            return self._weak.setdefault(variable, f"'_weak{len(self._weak) + 1}")
        if variable not in self._names:
            used = self._taken | set(self._names.values())
            names = (f"'{chr(ord('a') + number % 26)}{number // 26 or ''}" for number in count())
            self._names[variable] = next(name for name in names if name not in used)
        return self._names[variable]


def _is_plain(type_: Type) -> bool:
    return are_distinct_variables([type_])


def _is_recursive(abbreviation: Declaration) -> bool:
    reached: set[Declaration] = set()
    pending = [abbreviation]
    while pending:
        if body := pending.pop().alias:
            heads = {part.head for part in parts_of(body) if isinstance(part, Applied)} - reached
            reached |= heads
            pending += heads
    return abbreviation in reached


def _number_shadowed(types: list[Type], visible: Mapping[str, Declaration]) -> dict[Declaration, str]:
    """Types whose name now means another are `t/2`, `t/3`, ...; beside them, that other is `t/1`."""
    shadowed: dict[str, dict[Declaration, None]] = {}
    for head in (part.head for type_ in types for part in parts_of(type_) if isinstance(part, Applied)):
        if visible.get(head.name, head) is not head and _is_unqualified(head) and _is_unqualified(visible[head.name]):
            shadowed.setdefault(head.name, {})[head] = None
    return {
        declaration: f"{name}/{number}"
        for name, older in shadowed.items()
        for number, declaration in enumerate([visible[name], *older], 1)
    }


def _is_unqualified(head: Declaration) -> bool:
    return head.home is None or not any(module.name or module.argument for module in head.home.lineage())
