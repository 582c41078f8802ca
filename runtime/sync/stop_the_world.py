"""Stopping every thread for a collection.

A thread is either in the heap, or away with its roots stored. Compiled code checks its nursery's limit on every path
that can run for long, so zeroing the limits brings all that are in the heap to the collector. The first to come leads.
"""

from mlc.runtime.base.subset import machine, own, state
from mlc.runtime.sync.futexes import await_signal, give_signal, reading_of, release_lock, take_lock


def lock_world() -> None:
    take_lock(machine.place(state.world_lock))


def unlock_world() -> None:
    release_lock(machine.place(state.world_lock))


def _tell_if_all_stopped() -> None:
    if state.is_collecting and state.stopped == state.running:
        give_signal(machine.place(state.all_stopped))


def leave_heap(roots_end: int) -> None:
    own.roots_end = roots_end
    lock_world()
    state.running -= 1
    _tell_if_all_stopped()
    unlock_world()


def enter_heap() -> None:
    """One that must wait is let in by the collection itself, so that a run of collections cannot keep it out."""
    lock_world()
    must_wait, resumed = state.is_collecting, reading_of(machine.place(state.resumed))
    if must_wait:
        state.entering += 1
    else:
        state.running += 1
    unlock_world()
    if must_wait:
        await_signal(machine.place(state.resumed), resumed)


def is_called_to_collect() -> bool:
    return machine.acquire(machine.place(own.heap_limit)) == 0


def stop_for_collection() -> bool:
    """Tells whether this thread leads. If so, it returns once all have stopped; if not, once copying may begin."""
    lock_world()
    leads = not state.is_collecting
    signal = machine.place(state.all_stopped) if leads else machine.place(state.copying_begun)
    reading = reading_of(signal)
    if leads:
        for each in machine.threads():
            machine.publish(machine.place(each.heap_limit), 0)
    state.is_collecting = own.is_collecting = True
    state.stopped += 1
    _tell_if_all_stopped()
    unlock_world()
    await_signal(signal, reading)
    return leads


def begin_copying() -> None:
    state.copying = state.stopped - 1
    give_signal(machine.place(state.copying_begun))


def finish_copying() -> None:
    """For the others, who then wait for the end of the collection."""
    resumed = reading_of(machine.place(state.resumed))
    if machine.add(machine.place(state.copying), -1) == 1:
        give_signal(machine.place(state.copying_done))
    await_signal(machine.place(state.resumed), resumed)


def await_copying() -> None:
    reading = reading_of(machine.place(state.copying_done))
    while machine.acquire(machine.place(state.copying)):
        await_signal(machine.place(state.copying_done), reading)
        reading = reading_of(machine.place(state.copying_done))


def resume_world() -> None:
    lock_world()
    for each in machine.threads():
        each.is_collecting, each.wanted = False, 0
    state.running += state.entering
    state.is_collecting, state.stopped, state.entering = False, 0, 0
    give_signal(machine.place(state.resumed))
    unlock_world()
