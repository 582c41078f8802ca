"""Eden (figures 8.9 to 8.13): processes that share nothing, and as many processors as they can use.

The thesis names the rules `bpc` and `pcd` but does not give them. Here a process is created only when all that its
function can reach is evaluated: `pcd` demands that, and `bpc` blocks an active `#` meanwhile.
"""

from __future__ import annotations

from mlc.machines.lazy.language import App, Con, Coordinated, Expr, Lam, Observed, Var
from mlc.machines.lazy.primitives import not_a_function
from mlc.machines.parallel.core import head_of, is_instantiation, is_nil, is_whnf
from mlc.machines.parallel.evolution import Evolution
from mlc.machines.parallel.local import Change
from mlc.machines.parallel.sending import SEMANTICS, Delivery, Parcel, Parcels
from mlc.machines.parallel.system import Binding, Process, State
from mlc.machines.tracing.stepping import Trace

A, B = State.ACTIVE, State.BLOCKED


class Eden(Evolution):
    demanded = A
    global_name = "sys"
    names_processes = True

    def __init__(self, program: Expr, trace: Trace) -> None:
        super().__init__(program, trace)
        self._number = int(str(trace.options.get("marks", 1)))
        self._marks, self._observes_channels = SEMANTICS[self._number]
        self._parcels = Parcels(self.system)
        self._receivers: dict[Binding, Binding] = {}  # of each channel
        self._evaluated_now: dict[Binding, None] = {}

    def setting(self) -> str:
        channels = "observes" if self._observes_channels else "does not observe"
        return (
            f"Marks {self._number}: an observed function that is sent {self._marks.value}.\n"
            f"A parent that instantiates one {channels} the two channels."
        )

    def local_rule(self, thread: Binding) -> Change | None:
        if head := self._unevaluated_head(thread):
            return Change("stream-demand", thread.expr, head)
        return None if is_whnf(thread.expr) or is_instantiation(thread.expr) else super().local_rule(thread)

    def awaited(self, binding: Binding) -> Binding | None:
        parcel = self._parcels.open.get(binding)
        return next(iter(parcel.nff), None) if parcel else binding.awaited

    def global_rules(self) -> None:
        """sys = Unbl ∘ pc ∘ Com"""
        instantiations: list[Parcel] = []
        while complete := self._complete_parcels():
            for parcel in complete:
                if parcel.sender.is_channel and is_whnf(parcel.sender.expr):
                    self._communicate(parcel)
                else:
                    instantiations.append(parcel)
        for parcel in sorted(instantiations, key=lambda each: each.sender.number):
            self._create_process(parcel)
        self._unblock()
        self._demand_parcels()

    def _complete_parcels(self) -> list[Parcel]:
        """Those whose `nff` has become empty."""
        parcels = self._parcels
        for p in self.system.take_written():
            if is_whnf(p.expr):
                self._evaluated_now[p] = None
                parcels.evaluated(p)
            if p in parcels.open or p.failure:
                continue
            if is_instantiation(p.expr):
                parcels.begin(p, [p.expr.left])
            elif p.is_channel and is_whnf(p.expr):
                parcels.begin(p, [head] if (head := head_of(p.expr)) else p.expr.free)
        complete, parcels.complete = parcels.complete, []
        for parcel in complete:
            del parcels.open[parcel.sender]
        return complete

    def _communicate(self, parcel: Parcel) -> None:
        system, ch, w = self.system, parcel.sender, parcel.sender.expr
        p = self._receivers.pop(ch)
        delivery = Delivery(system, parcel, p.process, self._marks)
        if isinstance(w, Con) and (head := head_of(w)):
            rule, q1, q2 = "sCom", delivery.renamed[head], system.table.fresh()
            system.set_state(system[q1], A)
            self._receive(p.process, q2, ch)
            system.write(p, Con(w.tag, (q1, q2)))
            system.write(ch, Var(w.fields[1]))
            system.set_state(ch, A)
        else:
            rule = "eCom" if is_nil(w) else "vCom"
            system.write(p, delivery.copy(w))
            system.remove(ch)
        system.set_state(p, A)
        self._evaluated_now.pop(ch, None)
        ch.process.sent += 1
        self.note(rule, ch)

    def _create_process(self, parcel: Parcel) -> None:
        system, p, parent, fresh = self.system, parcel.sender, parcel.sender.process, self.system.table.fresh
        assert isinstance(p.expr, Coordinated)
        q, argument = system[p.expr.left], p.expr.right
        if not isinstance(q.expr, Lam):
            system.fail(p, str(not_a_function(q.expr)))
            return self.note("stuck", p)
        child = system.new_process(parent)
        received, ch_i, ch_o = fresh(), system.fresh_channel(), system.fresh_channel()
        function = Delivery(system, parcel, child, self._marks).renamed[q.pointer]
        output = system.bind(child, ch_o, App(Var(function), (received,)), A)
        if q.expr.observers and self._observes_channels:
            line = parent.log.fun(q.expr.observers)
            rule, input_ = "pc@", system.bind(parent, ch_i, Observed(argument, (line, 0)), A)
            result = self._receive(parent, fresh(), output)
            system.write(p, Observed(result.pointer, (line, 1)))
            system.block(p, result)
        else:
            rule, input_ = "pcu", system.bind(parent, ch_i, Var(argument), A)
            system.write(p, Var(ch_o))
            self._listen(p, output)
        self._receive(child, received, input_)
        return self.note(rule, p)

    def _unblock(self) -> None:
        system, evaluated = self.system, self._evaluated_now
        blocked = [p for q in evaluated for p in system.take_blocked_on(q)]
        for p in sorted(blocked, key=lambda each: -each.number):  # so the oldest moves first, as in the thesis's logs
            system.set_state(p, A)
            self.note("wUnbl", p)
            if is_whnf(p.expr):  # a stream, whose head has closures to evaluate
                evaluated[p] = None
        for p in evaluated:
            if p.state is A and not self._unevaluated_head(p):
                system.set_state(p, State.INACTIVE)
                self.note("deact", p)
        evaluated.clear()
        for p in [each for each in system.active if is_instantiation(each.expr)]:
            system.set_state(p, B)
            self.note("bpc", p)

    def _demand_parcels(self) -> None:
        wanted, self._parcels.wanted = self._parcels.wanted, []
        for parcel, p in sorted(wanted, key=lambda each: is_whnf(each[0].sender.expr)):  # `pcd` comes first
            e = parcel.sender.expr
            if p.state is State.INACTIVE and p in parcel.nff and p.pointer != head_of(e):
                self.system.set_state(p, A)
                self.note("pcd" if is_instantiation(e) else "hsComd" if head_of(e) else "vComd", p)

    def _unevaluated_head(self, binding: Binding) -> Binding | None:
        """Of a stream on a channel."""
        head = head_of(binding.expr) if binding.is_channel else None
        return self.system[head] if head and not is_whnf(self.system[head].expr) else None

    def _receive(self, process: Process, pointer: str, channel: Binding) -> Binding:
        self._listen(p := self.system.bind(process, pointer, Var(channel.pointer)), channel)
        return p

    def _listen(self, p: Binding, channel: Binding) -> None:
        self.system.block(p, channel)
        self._receivers[channel] = p
