"""The rules that the STG machine's three ways of observing share: var1@, app2@ and var2@ (figures 5.3 to 5.5).

A pointer carries the marks of its observers. Each line of the log is a set of marks and a binding.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence

from mlc.machines.lazy.events import list_log
from mlc.machines.lazy.language import Con, Expr, Lam, Observed, Tag, Var, distinct
from mlc.machines.lazy.printer import show_constructor
from mlc.machines.lazy.results import Head
from mlc.machines.lazy.stack import Update
from mlc.machines.lazy.stg import Stg, Transition, fields_in, partial
from mlc.machines.lazy.stg_language import INT
from mlc.machines.lazy.stg_report import Seen, as_events
from mlc.machines.lazy.stg_values import Closure, Environment, Observer, Value, show_labels
from mlc.machines.tracing.stepping import Trace


class ObservingStg(Stg):
    marks_partial_applications = True  # whether var2@ leaves the marks in the heap, for whoever comes next

    def __init__(self, program: Expr, trace: Trace) -> None:
        super().__init__(program, trace)
        self._lines: list[str] = []
        self._entries: list[tuple[str, Seen]] = []

    @abstractmethod
    def observe_constructor(self, x: str, q: Value, closure: Closure, env: Environment) -> Transition:
        """q has marks, and points to a constructor."""

    def to_mark(self, p: Value) -> Value:
        """What an observer of p watches."""
        return p

    def seen_in(self, field: Value, label: str) -> Seen:
        """For a new observer of that field."""
        return Seen()

    def transition(self, e: Expr, env: Environment) -> Transition:
        match e:
            case Observed(str(x), str(label)):
                self._entries.append((label, seen := Seen()))
                rule = "var1@2" if env[x].marks else "var1@1"
                return rule, Var(x), {x: self.to_mark(env[x]).marked([Observer(label, seen)])}
            case Var(str(x)) if isinstance(env[x].target, str):
                self._note_entry(env[x])
        return super().transition(e, env)

    def enter(self, x: str, q: Value, closure: Closure, env: Environment) -> Transition:
        if isinstance(closure.code, Con) and q.marks:
            return self.observe_constructor(x, q, closure, env)
        if isinstance(function := closure.code, Lam):
            arguments, beneath = self.arguments_for(function)
            if len(arguments) == len(function.parameters):
                if q.marks:
                    return self._observe_call(x, q, function, closure.environment, arguments)
            elif isinstance(beneath, Update) and beneath.pointer.marks:
                return self._observe_partial(x, q, function, arguments, beneath.pointer)
        return super().enter(x, q, closure, env)

    def _observe_call(self, x: str, q: Value, function: Lam, own: Environment, given: list[Value]) -> Transition:
        seen, result = [Seen() for _ in given], Seen()
        for observed, unobserved in dict.fromkeys((mark.seen, mark.unobserved) for mark in q.marks):
            observed.calls.append((seen[unobserved:], result))
        labels = dict.fromkeys(mark.label for mark in q.marks)
        arguments = [
            self.to_mark(p).marked(Observer(label, part) for label in labels)
            for p, part in zip(given, seen, strict=True)
        ]
        self.heap.spend(sum(len(each.marks) for each in arguments))
        body = self.heap.fresh()
        self.allocate(body, self.trimmed(function.body, self.extended(own, function.parameters, arguments)))
        self.annotate(q.marks, q.target, f"λ{' '.join(str(each.target) for each in arguments)}. {body}")
        self.stack.pop(len(given))
        return "app2@", Var(x), {x: Value(body).marked(Observer(label, result) for label in labels)}

    def _observe_partial(self, x: str, q: Value, function: Lam, arguments: list[Value], thunk: Value) -> Transition:
        observed = q.marked(mark._replace(unobserved=len(arguments)) for mark in thunk.marks)
        kept = observed if self.marks_partial_applications else q
        self.update_partially(thunk, partial(x, kept, function, arguments), arguments)
        self.annotate(thunk.marks, q.target, f"¬{' '.join(str(each.target) for each in arguments)}")
        return "var2@2" if q.marks else "var2@1", Var(x), {x: observed}

    def observed(self, q: Value, closure: Closure) -> Closure:
        """Logs the constructor at q, and gives it with q's marks on its fields. A boxed number is seen whole."""
        assert isinstance(closure.code, Con) and isinstance(closure.code.tag, Tag)
        tag, fields = closure.code.tag, fields_in(closure)
        if tag == INT:
            for mark in q.marks:
                mark.seen.tag = int(fields[0].target)
        else:
            for mark in q.marks:
                if mark.seen.tag is None:
                    mark.seen.tag, mark.seen.fields = tag, [self.seen_in(each, mark.label) for each in fields]
            fields = [
                self.to_mark(field).marked(Observer(mark.label, mark.seen.fields[position]) for mark in q.marks)
                for position, field in enumerate(fields)
            ]
            self.heap.spend(sum(len(each.marks) for each in fields))
            closure = constructed(closure.code, fields)
        self.annotate(q.marks, q.target, show_constructor(tag, [str(each.target) for each in fields]))
        return closure

    def annotate(self, marks: Sequence[Observer], pointer: object, value: str) -> None:
        self._lines.append(f"{show_labels(marks)}, {pointer} ↦ {value}")

    def _note_entry(self, q: Value) -> None:
        closure = self.heap.cells.get(str(q.target))
        self.heap.spend(len(q.marks))
        for mark in q.marks:
            mark.seen.is_entered = True
            mark.seen.is_function |= closure is not None and isinstance(closure.code, Lam)

    def result(self) -> Head[Value]:
        if held := self.in_hand():
            self._note_entry(held[0])
        return super().result()

    def log_lines(self) -> Sequence[str]:
        return self._lines

    def describe(self) -> None:
        super().describe()
        if self._lines:
            list_log(self.trace, "Log", self._lines)
        if self._entries:
            as_events(self._entries).report(self.trace)


class MarkingInPlace(ObservingStg):
    """A marked constructor is observed before any other rule sees it, and is overwritten with its fields marked."""

    rule: str

    def observe_constructor(self, x: str, q: Value, closure: Closure, env: Environment) -> Transition:
        self.heap[str(q.target)] = self.observed(q, closure)
        return self.rule, Var(x), {x: Value(q.target)}

    def is_final(self) -> bool:
        held = self.in_hand()
        return not (held and held[0].marks and isinstance(held[1].code, Con)) and super().is_final()


def constructed(like: Con, fields: Sequence[Value]) -> Closure:
    names = distinct(like.fields)
    return Closure(Con(like.tag, names), dict(zip(names, fields, strict=True)))
