"""Translates the runtime, which is written in a subset of Python (see runtime/base/subset.py), to LLVM IR."""

from __future__ import annotations

import ast
import inspect
from types import FunctionType, ModuleType
from typing import Any

from mlc.backend.llvm.text import (
    CONVENTION,
    BasicBlock,
    FunctionWriter,
    RecordLayout,
    own_pointer,
    quoted,
    runtime_symbol,
)
from mlc.backend.runtime_compiler.intrinsics import IN_STATE, MACHINE, PRELUDE
from mlc.runtime.base.layout import WORD
from mlc.runtime.base.records import AllThreads, Record, Thread, field_index
from mlc.runtime.base.subset import Libc

Typed = tuple[str, str]  # an LLVM type and a value

_TYPES = {"float": "double", "None": "void", "CInt": "i32", "Returned": "[2 x i64]"}
_EXPORTED = {"entry": CONVENTION, "leaf": "ccc", "cold": "preserve_allcc"}
_ARITHMETIC = {
    **{ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.FloorDiv: "sdiv", ast.Mod: "srem"},
    **{ast.BitAnd: "and", ast.BitOr: "or", ast.BitXor: "xor", ast.LShift: "shl", ast.RShift: "ashr"},
}
_RELATIONS = {ast.Eq: "eq", ast.NotEq: "ne", ast.Lt: "slt", ast.LtE: "sle", ast.Gt: "sgt", ast.GtE: "sge"}
_FLOAT_RELATIONS = {ast.Eq: "oeq", ast.NotEq: "une", ast.Lt: "olt", ast.LtE: "ole", ast.Gt: "ogt", ast.GtE: "oge"}


def translate_modules(modules: list[ModuleType], records: RecordLayout, is_threaded: bool) -> str:
    """Exported functions, and whatever they reach. The text still needs `function_attributes`."""
    translation = _Translation(records, is_threaded)
    for module in modules:
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__ and _decorator(_definition(function)) in _EXPORTED:
                translation.reference(function)
    while translation.pending:
        translation.lines[_Function(translation.pending.pop(), translation).text()] = None
    return "\n".join([*translation.lines, PRELUDE])


def _definition(function: FunctionType) -> ast.FunctionDef:
    [definition] = ast.parse(inspect.getsource(function)).body
    assert isinstance(definition, ast.FunctionDef)
    return definition


def _decorator(definition: ast.FunctionDef) -> str:
    return ast.unparse(definition.decorator_list[0]) if definition.decorator_list else ""


def _type(annotation: object) -> str:
    return _TYPES.get(str(getattr(annotation, "__name__", annotation)), "i64")


def _signature(function: Any) -> tuple[str, list[str]]:
    """The types of the result and of the parameters, of which the last may be `...`."""
    signature = inspect.signature(function)
    parameters = [each for each in signature.parameters.values() if each.name != "self"]
    types = ["..." if each.kind is each.VAR_POSITIONAL else _type(each.annotation) for each in parameters]
    return _type(signature.return_annotation), types


class _Translation:
    def __init__(self, records: RecordLayout, is_threaded: bool) -> None:
        self.records = records
        self.is_threaded = is_threaded
        self.lines: dict[str, None] = {}
        self.pending: list[FunctionType] = []
        self._known: dict[FunctionType, tuple[str, str]] = {}

    def reference(self, function: FunctionType) -> tuple[str, str]:
        """Its symbol and its convention."""
        if function not in self._known:
            convention = _EXPORTED.get(_decorator(_definition(function)))
            name = function.__name__ if convention else f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
            self._known[function] = runtime_symbol(name), convention or "ccc"
            self.pending.append(function)
        return self._known[function]


class _Function:
    def __init__(self, function: FunctionType, translation: _Translation) -> None:
        self._function = function
        self._translation = translation
        self._out = FunctionWriter()
        self._entry = self._out.block
        self._locals: dict[str, str] = {}

    def text(self) -> str:
        out, definition = self._out, _definition(self._function)
        result, types = _signature(self._function)
        parameters = [(type_, f"%{each.arg}") for type_, each in zip(types, definition.args.args, strict=True)]
        for parameter in parameters:
            self._assign(ast.Name(parameter[1][1:]), parameter)
        self._statements(definition.body)
        out.do("ret void" if result == "void" else "unreachable")
        (symbol, convention), decorator = self._translation.reference(self._function), _decorator(definition)
        header = f"define {'dso_local' if decorator in _EXPORTED else 'internal'} {convention} {result} {symbol}"
        attributes = "#0" + {"inline": " alwaysinline", "noinline": " noinline", "cold": " noinline cold"}.get(
            decorator, ""
        )
        return out.text(f"{header}({', '.join(map(' '.join, parameters))}) {attributes}")

    def _refuse(self, node: ast.AST) -> SyntaxError:
        return SyntaxError(f"{self._function.__qualname__}: `{ast.unparse(node)}` is outside the runtime's subset")

    def _statements(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            self._statement(statement)

    def _statement(self, statement: ast.stmt) -> None:
        out = self._out
        match statement:
            case ast.Expr(ast.Constant(str())) | ast.Pass():
                pass
            case ast.Expr(value):
                self._value(value)
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                for target, typed in zip(targets, [self._value(value) for value in values], strict=True):
                    self._assign(target, typed)
            case ast.Assign(targets, value):
                typed = self._value(value)
                for target in targets:
                    self._assign(target, typed)
            case ast.AugAssign(target, operator, value):
                self._assign(target, self._value(ast.BinOp(target, operator, value)))
            case ast.Return(value):
                out.do(f"ret {' '.join(self._value(value)) if value else 'void'}")
                out.block = out.new_block()
            case ast.If(test, then, otherwise) if (truth := self._known_truth(test)) is not None:
                self._statements(then if truth else otherwise)
            case ast.If(test, then, otherwise):
                branches, after = self._fork(test), out.new_block()
                for out.block, body in zip(branches, (then, otherwise), strict=True):
                    self._statements(body)
                    out.jump(after)
                out.block = after
            case ast.While(test, body, []):
                self._loop(test, body)
            case ast.For(ast.Name(name) as counter, ast.Call(ast.Name("range"), [first, last, step]), body, []):
                end = ast.Name(f"{name}.end")
                self._assign(end, self._value(last))
                self._assign(counter, self._value(first))
                self._loop(ast.Compare(counter, [ast.Lt()], [end]), [*body, ast.AugAssign(counter, ast.Add(), step)])
            case ast.For(ast.Name() as each, ast.Call(ast.Attribute(ast.Name("machine"), "threads")), body, []):
                self._for_each_thread(each, body)
            case _:
                raise self._refuse(statement)

    def _known_truth(self, test: ast.expr) -> bool | None:
        match test:
            case ast.Call(ast.Attribute(ast.Name("machine"), "is_threaded")):
                return self._translation.is_threaded
            case ast.UnaryOp(ast.Not(), operand) if (truth := self._known_truth(operand)) is not None:
                return not truth
            case ast.BoolOp(ast.And(), [first, *_]) if self._known_truth(first) is False:
                return False
        return None

    def _for_each_thread(self, each: ast.Name, body: list[ast.stmt]) -> None:
        newest = self._translation.records.address(AllThreads, "newest")
        self._assign(each, ("i64", self._out.value(f"load i64, ptr {newest}{IN_STATE}")))
        if self._translation.is_threaded:
            self._loop(each, [*body, ast.Assign([each], ast.Attribute(each, "next"))])
        else:
            self._statements(body)

    def _record(self, expr: ast.Attribute) -> type[Record] | None:
        """The record that it is a field of, or None for a module's constant. Only a `Thread` can be computed."""
        if not isinstance(expr.value, ast.Name) or expr.value.id in self._locals:
            return Thread
        owner = self._global(expr.value)
        return type(owner) if isinstance(owner, Record) else None

    def _pointer(self, variable: ast.Attribute) -> str:
        record = self._record(variable)
        if record and record is not Thread:
            return f"ptr {self._translation.records.address(record, variable.attr)}"
        if ast.unparse(variable.value) == "own" or not self._translation.is_threaded:
            return own_pointer(variable.attr, self._translation.is_threaded)
        return f"ptr {self._out.value(f'inttoptr i64 {self._place(variable)} to ptr')}"

    def _place(self, variable: ast.Attribute) -> str:
        if self._record(variable) is not Thread or not self._translation.is_threaded:
            return f"ptrtoint ({self._pointer(variable)} to i64)"
        return self._out.value(f"add i64 {self._word(variable.value)}, {field_index(Thread, variable.attr) * WORD}")

    def _loop(self, test: ast.expr, body: list[ast.stmt]) -> None:
        out = self._out
        out.jump(head := out.new_block())
        out.block = head
        out.block, after = self._fork(test)
        self._statements(body)
        out.jump(head)
        out.block = after

    def _fork(self, test: ast.expr) -> tuple[BasicBlock, BasicBlock]:
        return self._out.fork(self._out.value(f"icmp ne i64 {self._word(test)}, 0"))

    def _assign(self, target: ast.expr, typed: Typed) -> None:
        match target:
            case ast.Attribute() if self._record(target):
                self._out.do(f"store i64 {typed[1]}, {self._pointer(target)}{IN_STATE}")
            case ast.Name(name):
                if name not in self._locals:
                    self._locals[name] = typed[0]
                    self._entry.lines.insert(0, f"%{name}.slot = alloca {typed[0]}")
                self._out.do(f"store {' '.join(typed)}, ptr %{name}.slot")
            case _:
                raise self._refuse(target)

    def _word(self, expr: ast.expr) -> str:
        type_, value = self._value(expr)
        if type_ != "i64":
            raise self._refuse(expr)
        return value

    def _value(self, expr: ast.expr) -> Typed:
        out = self._out
        match expr:
            case ast.Name(name) if name in self._locals:
                return self._locals[name], out.value(f"load {self._locals[name]}, ptr %{name}.slot")
            case ast.Name("own"):
                return self._value(ast.Attribute(expr, "address"))
            case ast.Attribute() if self._record(expr):
                return "i64", out.value(f"load i64, {self._pointer(expr)}{IN_STATE}")
            case ast.Call(ast.Attribute(ast.Name("machine"), "place"), [ast.Attribute() as variable]):
                return "i64", self._place(variable)
            case _ if (truth := self._known_truth(expr)) is not None:
                return "i64", str(int(truth))
            case ast.Constant() | ast.Name() | ast.Attribute() | ast.Call(ast.Name("ord")):
                return "i64", self._constant(expr)
            case ast.BinOp(left, operator, right):
                return "i64", out.value(f"{_ARITHMETIC[type(operator)]} i64 {self._word(left)}, {self._word(right)}")
            case ast.UnaryOp(ast.USub(), operand):
                return "i64", out.value(f"sub i64 0, {self._word(operand)}")
            case ast.UnaryOp(ast.Not(), operand):
                return self._value(ast.Compare(operand, [ast.Eq()], [ast.Constant(0)]))
            case ast.Compare(left, [relation], [right]):
                (type_, a), (_, b) = self._value(left), self._value(right)
                test = (
                    f"icmp {_RELATIONS[type(relation)]}"
                    if type_ == "i64"
                    else f"fcmp {_FLOAT_RELATIONS[type(relation)]}"
                )
                return "i64", out.value(f"zext i1 {out.value(f'{test} {type_} {a}, {b}')} to i64")
            case ast.Compare(left, [relation, *relations], [middle, *rest]):
                both: list[ast.expr] = [ast.Compare(left, [relation], [middle]), ast.Compare(middle, relations, rest)]
                return self._value(ast.BoolOp(ast.And(), both))
            case ast.BoolOp(operator, [first, *others]):
                result = ast.Name(out.new_name()[1:])
                self._assign(result, self._value(first))
                undecided = result if isinstance(operator, ast.And) else ast.UnaryOp(ast.Not(), result)
                remaining = ast.BoolOp(operator, others) if others[1:] else others[0]
                self._statement(ast.If(undecided, [ast.Assign([result], remaining)], []))
                return self._value(result)
            case ast.IfExp(test, then, otherwise):
                result = ast.Name(out.new_name()[1:])
                self._statement(ast.If(test, [ast.Assign([result], then)], [ast.Assign([result], otherwise)]))
                return self._value(result)
            case ast.Call(function, arguments, []):
                return self._call(function, [self._value(argument) for argument in arguments])
        raise self._refuse(expr)

    def _global(self, expr: ast.expr) -> object:
        match expr:
            case ast.Constant(value):
                return value
            case ast.Call(_, [ast.Constant(str(character))]):
                return ord(character)
            case ast.Name(name):
                return self._function.__globals__[name]
            case ast.Attribute(module, name):
                return getattr(self._global(module), name)
        raise self._refuse(expr)

    def _constant(self, expr: ast.expr) -> str:
        match self._global(expr):
            case int(number):
                return str(int(number))
            case bytes(text):
                symbol = f"@text.{len(self._translation.lines)}"
                self._translation.lines[
                    f"{symbol} = private constant [{len(text) + 1} x i8] c{quoted(text + bytes(1))}"
                ] = None
            case FunctionType() as function:
                symbol, _ = self._translation.reference(function)
            case _:
                raise self._refuse(expr)
        return f"ptrtoint (ptr {symbol} to i64)"

    def _call(self, function: ast.expr, arguments: list[Typed]) -> Typed:
        out = self._out
        match function:
            case ast.Attribute(ast.Name("machine"), name):
                result, *steps = MACHINE[name]
                operands = [each for _, each in arguments]
                returned_heap = own_pointer("returned_heap", self._translation.is_threaded)
                value, lines = "", [step.format(*operands, returned_heap=returned_heap) for step in steps]
                for line in lines[:-1]:
                    value = out.value(line.replace("$", value))
                return self._result(result, lines[-1].replace("$", value))
            case ast.Name("min" | "max" as name):
                result, callee = "i64", f"i64 @llvm.s{name}.i64"
            case ast.Attribute(ast.Name("libc"), name):
                result, types = _signature(getattr(Libc, f"_Libc{name}", None) or getattr(Libc, name))
                self._translation.lines[f"declare {result} @{name}({', '.join(types)}) nounwind"] = None
                callee = f"{result} ({', '.join(types)}) @{name}"
            case _:
                if not isinstance(known := self._global(function), FunctionType):
                    raise self._refuse(function)
                (symbol, convention), (result, _) = self._translation.reference(known), _signature(known)
                callee = f"{convention} {result} {symbol}"
        return self._result(result, f"call {callee}({', '.join(map(' '.join, arguments))})")

    def _result(self, type_: str, instruction: str) -> Typed:
        if type_ == "void":
            self._out.do(instruction)
            return type_, ""
        value = self._out.value(instruction)
        return ("i64", self._out.value(f"sext i32 {value} to i64")) if type_ == "i32" else (type_, value)
