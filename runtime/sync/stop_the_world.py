"""Stopping every thread for a collection.

A thread is either in the heap, or away with its roots stored. Compiled code checks its nursery's limit on every path
that can run for long, so zeroing the limits brings all that are in the heap to the collector. The first to come leads.
"""

from mlc.runtime.base.records import Record, all_threads, own
from mlc.runtime.base.subset import machine
from mlc.runtime.sync.futexes import await_signal, give_signal, reading_of, release_lock, take_lock


class World(Record):
    lock: int  # guards these counts, `all_threads` and the scheduler's record
    entering: int  # threads that are waiting to touch the heap
    is_collecting: bool
    stopped: int  # running threads that have stopped for the collection
    copying: int  # those that have not finished their share of it
    all_stopped: int  # these four are event counts
    copying_begun: int
    copying_done: int
    resumed: int


world = World()


def lock_world() -> None:
    take_lock(machine.place(world.lock))


def unlock_world() -> None:
    release_lock(machine.place(world.lock))


def _tell_if_all_stopped() -> None:
    if world.is_collecting and world.stopped == all_threads.running:
        give_signal(machine.place(world.all_stopped))


def leave_heap(roots_end: int) -> None:
    own.roots_end = roots_end
    lock_world()
    all_threads.running -= 1
    _tell_if_all_stopped()
    unlock_world()


def enter_heap() -> None:
    """One that must wait is let in by the collection itself, so that a run of collections cannot keep it out."""
    lock_world()
    must_wait, resumed = world.is_collecting, reading_of(machine.place(world.resumed))
    if must_wait:
        world.entering += 1
    else:
        all_threads.running += 1
    unlock_world()
    if must_wait:
        await_signal(machine.place(world.resumed), resumed)


def is_called_to_collect() -> bool:
    return machine.acquire(machine.place(own.heap_limit)) == 0


def stop_for_collection() -> bool:
    """Tells whether this thread leads. If so, it returns once all have stopped; if not, once copying may begin."""
    lock_world()
    leads = not world.is_collecting
    signal = machine.place(world.all_stopped) if leads else machine.place(world.copying_begun)
    reading = reading_of(signal)
    if leads:
        for each in machine.threads():
            machine.publish(machine.place(each.heap_limit), 0)
    world.is_collecting = own.is_collecting = True
    world.stopped += 1
    _tell_if_all_stopped()
    unlock_world()
    await_signal(signal, reading)
    return leads


def begin_copying() -> None:
    world.copying = world.stopped - 1
    give_signal(machine.place(world.copying_begun))


def finish_copying() -> None:
    """For the others, who then wait for the end of the collection."""
    resumed = reading_of(machine.place(world.resumed))
    if machine.add(machine.place(world.copying), -1) == 1:
        give_signal(machine.place(world.copying_done))
    await_signal(machine.place(world.resumed), resumed)


def await_copying() -> None:
    reading = reading_of(machine.place(world.copying_done))
    while machine.acquire(machine.place(world.copying)):
        await_signal(machine.place(world.copying_done), reading)
        reading = reading_of(machine.place(world.copying_done))


def resume_world() -> None:
    lock_world()
    for each in machine.threads():
        each.is_collecting, each.wanted = False, 0
    all_threads.running += world.entering
    world.is_collecting, world.stopped, world.entering = False, 0, 0
    give_signal(machine.place(world.resumed))
    unlock_world()
