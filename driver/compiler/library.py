"""The library in runtime/library: each module is checked and lowered once, cached, and loaded when first named."""

from __future__ import annotations

import io
import pickle
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

import mlc.runtime
from mlc.base.cache import cached
from mlc.base.stages import with_deep_stack
from mlc.frontend.base.nodes import node
from mlc.frontend.base.source import Evaluation, Source, Span
from mlc.frontend.core import ir as core
from mlc.frontend.core.exceptions import BASICS_MODULE, BUILTIN_EXCEPTIONS, builtin_number
from mlc.frontend.inference.infer import TypedUnit, Unit, infer_types
from mlc.frontend.inference.scope import STDLIB
from mlc.frontend.lowering.units import Lowered, lower_unit
from mlc.frontend.parsing.parse_tables import ParseTables, build_parse_tables
from mlc.frontend.parsing.parser import parse
from mlc.frontend.typesystem import typed_tree as typed
from mlc.frontend.typesystem.modules import Item, Module, NamedSignature, Submodule, TypeGroup
from mlc.frontend.typesystem.types import BUILTIN_TYPES, Constructor, Declaration, Value, Variance, arrow_head


def module_name(stem: str) -> str:
    return stem[:1].upper() + stem[1:]


_FOLDER = Path(mlc.runtime.__file__).with_name("library")
PUBLIC_MODULES = {module_name(path.stem): path for path in _FOLDER.glob("*.ml")}
ALL_MODULES = PUBLIC_MODULES | {module_name(path.stem): path for path in _FOLDER.glob("internal/*.ml")}
# These win over a program's file of the same name. The list is closed: any other module gives way to such a file.
_RESERVED = """Arg Array ArrayLabels Atomic Bool Buffer Bytes BytesLabels Char Complex Digest Eden Either Filename Float
    Format Fun Gc Hashtbl In_channel Int Int32 Int64 Lazy List ListLabels Map Marshal MoreLabels Nativeint Option
    Out_channel Pervasives Printexc Printf Queue Random Result Scanf Seq Set Stack StdLabels Stdlib Strategies String
    StringLabels Sys Uchar Unit"""
RESERVED_MODULES = frozenset(_RESERVED.split())
_OUTSIDE_STDLIB = ("Str", "Unix", "UnixLabels")  # separate libraries in OCaml, so their exceptions lack `Stdlib.`
# What follows either marker in a module does not hide a program's own names. OCaml 4.13 has what follows the second.
_RECENT_MARKERS = RECENT_MARKER, GIVES_WAY_MARKER = "_added_after_4_13", "_gives_way"
_FINISH, _UNCAUGHT = "Ending.finish", "Ending.uncaught"
_DESCRIBE_UNCAUGHT = "Printexc._describe_uncaught"
_UNIX_PARTS = [name for name in ALL_MODULES if name.startswith("Unix_")]  # Unix includes these, and they bear its name
# In OCaml these link Printexc, which then words an uncaught exception in its own way.
_LINK_PRINTEXC = tuple(f"{name}." for name in ("Printexc", "Fun", "Unix", "UnixLabels", *_UNIX_PARTS))
_PRINTERS = {"Unix_errors.Unix_error": "Unix_errors._has_printer"}  # an exception brings what registers its printer
_MAY_LACK_HASHES, _UNMARSHAL = "Tables.may_lack_hashes", "Serial.of_string"
_START_THREADS = ("Sparks.offer", "Messaging.send", "Processes.processors")
_OPAQUE_VARIANCE = Variance.UNKNOWN | Variance.INJECTIVE  # that of `type !'a t`
_PACKAGES = ("mlc.frontend", "mlc.runtime", "mlc.compiler")

# In a lazy program. Every other module is imperative, or has nothing to delay, and is eager.
_PURE = "Basics Eden Either Fun Lazy List ListLabels Map Maps MoreLabels Option Result Seq Set Sets Strategies"
_RAW = "Ancestors Forcing Messaging Objects Observed_processes Observing Processes Skeletons Sparks Transfers"
_EVALUATIONS = dict.fromkeys(_PURE.split(), Evaluation.LAZY) | dict.fromkeys(_RAW.split(), Evaluation.RAW)

# What is known by its identity is stored as a reference to the module that made it, and a place in that one's list.
Reference = tuple[str, int]
_BUILTIN: list[object] = [typed.ANY, *BUILTIN_TYPES.values()]
_references: dict[int, Reference] = {id(each): ("", position) for position, each in enumerate(_BUILTIN)}


@node
class _Compiled:
    module: Module
    definitions: dict[str, bytes]  # pickled one by one, since a program uses few of them
    made: list[object]


class LibraryUnits:
    """The units that the library itself can name."""

    def find(self, name: str, span: Span) -> Module | None:
        return self.internal(name) if name in ALL_MODULES else None

    def library(self, name: str) -> Module | None:
        return self.internal(name) if name in PUBLIC_MODULES else None

    def internal(self, name: str) -> Module:
        return _compiled(name).module

    def loaded(self) -> dict[str, Module]:
        return {}

    def known(self) -> Iterable[str]:
        return PUBLIC_MODULES

    def hints(self, name: str) -> list[str]:
        return []


@cache
def parse_tables() -> ParseTables:
    tables: ParseTables = pickle.loads(cached("parser", ("mlc.frontend",), lambda: pickle.dumps(build_parse_tables())))
    return tables


def builtin_exceptions() -> dict[int, Constructor]:
    constructors = _compiled(STDLIB).module.names.constructors
    return {builtin_number(name): constructors[name][0] for name in BUILTIN_EXCEPTIONS}


def link_library(definitions: list[core.Definition], is_lazy: bool) -> core.Program:
    """The user's definitions, after those of the library that they reach."""
    definitions = [*definitions, _call(_FINISH)]
    report = core.Definition([], [core.Global(_UNCAUGHT)])  # first, so that it is ready for any exception
    if any(symbol.startswith(_LINK_PRINTEXC) for each in definitions for symbol in core.globals_used(each)):
        definitions.insert(0, _call(_DESCRIBE_UNCAUGHT))
    library = required([report, *definitions], lambda _: False, is_lazy)
    linked = {each.binders[0].name: each for each in library}
    if _MAY_LACK_HASHES in linked and _UNMARSHAL not in linked:
        linked[_MAY_LACK_HASHES].values = [core.Const(0)]
    is_threaded = any(symbol in linked for symbol in _START_THREADS)
    return core.Program(library + definitions, _UNCAUGHT, is_lazy, is_threaded)


def _call(symbol: str) -> core.Definition:
    call = core.Apply(core.Global(symbol), [core.Const(0)], core.Kind.INT)
    return core.Definition([core.Binder("_", core.Kind.INT)], [call])


def required(
    definitions: list[core.Definition], is_loaded: Callable[[str], bool], is_lazy: bool
) -> list[core.Definition]:
    """The library's definitions that these reach, each after those that it uses."""
    known = {binder.name for definition in definitions for binder in definition.binders}
    needed: list[core.Definition] = []

    def visit(user: core.Definition) -> None:
        for symbol in core.globals_used(user):
            if symbol not in known and not is_loaded(symbol):
                name = symbol.partition(".")[0]
                definition = pickle.loads((_lazy_definitions(name) if is_lazy else _compiled(name).definitions)[symbol])
                known.update(binder.name for binder in definition.binders)
                visit(definition)
                needed.append(definition)
                if symbol in _PRINTERS:
                    visit(core.Definition([], [core.Global(_PRINTERS[symbol])]))

    for definition in definitions:
        visit(definition)
    return needed


@cache
def _compiled(name: str) -> _Compiled:
    stored = cached(name, _PACKAGES, lambda: with_deep_stack(lambda: _compile(name)))
    reader = _Unpickler(io.BytesIO(stored))
    (module, definitions), made = reader.load(), reader.load()
    compiled = _Compiled(module, definitions, made)
    _references.update({id(each): (name, position) for position, each in enumerate(compiled.made)})
    return compiled


@cache
def _lazy_definitions(name: str) -> dict[str, bytes]:
    def build() -> bytes:
        return with_deep_stack(lambda: pickle.dumps(_lowered(_checked(name), True)))

    definitions: dict[str, bytes] = pickle.loads(cached(f"{name}.lazy", _PACKAGES, build))
    return definitions


def _checked(name: str) -> TypedUnit:
    path = ALL_MODULES[name]
    source = Source(path.name, path.read_bytes(), _EVALUATIONS.get(name, Evaluation.EAGER))
    public = "Unix" if name in _UNIX_PARTS else name
    if public in PUBLIC_MODULES and name != STDLIB:
        shown = f"{public}." if public in _OUTSIDE_STDLIB else f"{STDLIB}.{public}."
        unit = Unit(name, source, public, shown, [STDLIB], in_library=True)
    else:
        shown = "CamlinternalLazy." if name == "Suspensions" else f"{STDLIB}."  # as OCaml prints their exceptions
        unit = Unit(
            name, source, "", shown, [BASICS_MODULE] if name not in (BASICS_MODULE, STDLIB) else [], in_library=True
        )
    return infer_types(parse(source, parse_tables()), unit, LibraryUnits())


def _lowered(checked: TypedUnit, is_lazy: bool) -> dict[str, bytes]:
    lower_unit(checked, lowered := Lowered(is_lazy=is_lazy))
    definitions: dict[str, bytes] = {}
    for definition in lowered.definitions + [each for write in set(lowered.deferred.values()) for each in write()]:
        definitions |= dict.fromkeys([binder.name for binder in definition.binders], pickle.dumps(definition))
    return definitions


def _compile(name: str) -> bytes:
    checked = _checked(name)
    definitions = _lowered(checked, False)
    _hide_internals(checked.module)
    writer = _Pickler(stream := io.BytesIO())
    writer.dump((checked.module, definitions))
    writer.dump(list(writer.made))
    return stream.getvalue()


def _hide_internals(module: Module) -> None:
    """Programs cannot see a name that begins with `_`, nor inside a record whose fields do."""
    if module.functor:
        return _hide_internals(module.functor.result)
    module.internal, module.spans = Module(items=module.items, names=module.names), {}
    public: list[Item] = []
    is_recent = False
    for item in module.items:
        if isinstance(item, Value):
            is_recent |= item.name in _RECENT_MARKERS and not item.is_recent  # an included module's has served already
            item.is_recent |= is_recent
        elif is_recent:
            _mark_recent(item)
    for item in module.current_items():
        if isinstance(item, TypeGroup):
            item.declarations = [each for each in item.declarations if each.name[0] != "_"]
            for each in item.declarations:
                if each.fields is not None and each.fields[0].name[0] == "_":
                    each.opaque, each.variance = True, [_OPAQUE_VARIANCE] * len(each.parameters)
        elif isinstance(item, Submodule | NamedSignature) and module.owns(item.module.parent):
            _hide_internals(item.module)
        if item.declarations if isinstance(item, TypeGroup) else _is_public(item.name):
            public.append(item)
    module.set_items(public)


def _is_public(name: str) -> bool:
    return name[0] != "_" or name.endswith("__") or name == "_exit"  # the last is Unix's


def _mark_recent(item: Item) -> None:
    if isinstance(item, Submodule | NamedSignature):
        item.module.is_recent = True
    elif isinstance(item, TypeGroup):
        for declaration in item.declarations:
            declaration.is_recent = True
    elif isinstance(item, Constructor) and item.identity:
        item.identity.is_recent = True


class _Pickler(pickle.Pickler):
    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream)
        self.made: dict[object, None] = {}

    def persistent_id(self, thing: object) -> Reference | tuple[str] | None:
        if isinstance(thing, Declaration) and thing.label is not None:
            return (thing.label,)
        if isinstance(thing, Declaration | Module | Value) and id(thing) not in _references:
            self.made[thing] = None
        return _references.get(id(thing))


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, reference: Reference | tuple[str]) -> object:
        if len(reference) == 1:
            return arrow_head(reference[0])
        name, position = reference
        return (_compiled(name).made if name else _BUILTIN)[position]
