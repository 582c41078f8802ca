"""Stops every thread for a collection.

A thread is either running, and may touch the heap, or in a blocking section. There it has stored its roots and does not
touch the heap, so a collection need not wait for it.

Compiled code checks its nursery's limit on every path that can run for long. Those checks are the safepoints: setting
every limit to zero brings all running threads to the collector. The first thread to arrive leads the collection.
"""

from mlc.runtime.base.records import Record, all_threads, own
from mlc.runtime.base.subset import machine
from mlc.runtime.sync.futexes import await_event, epoch_of, notify_all, release_lock, take_lock


class World(Record):
    lock: int  # guards these counts, `all_threads` and the scheduler's record
    returning: int  # threads that are waiting to leave a blocking section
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
        notify_all(machine.place(world.all_stopped))


def enter_blocking_section(roots_end: int) -> None:
    own.roots_end = roots_end
    lock_world()
    all_threads.running -= 1
    _tell_if_all_stopped()
    unlock_world()


def leave_blocking_section() -> None:
    """A thread that must wait is let in by the collection itself, so that a run of collections cannot starve it."""
    lock_world()
    must_wait, resumed = world.is_collecting, epoch_of(machine.place(world.resumed))
    if must_wait:
        world.returning += 1
    else:
        all_threads.running += 1
    unlock_world()
    if must_wait:
        await_event(machine.place(world.resumed), resumed)


def is_collection_requested() -> bool:
    return machine.acquire(machine.place(own.heap_limit)) == 0


def stop_for_collection() -> bool:
    """Tells whether this thread leads. If so, it returns once all have stopped; if not, once copying may begin."""
    lock_world()
    leads = not world.is_collecting
    event_count = machine.place(world.all_stopped) if leads else machine.place(world.copying_begun)
    epoch = epoch_of(event_count)
    if leads:
        for each in machine.threads():
            machine.publish(machine.place(each.heap_limit), 0)
    world.is_collecting = own.is_collecting = True
    world.stopped += 1
    _tell_if_all_stopped()
    unlock_world()
    await_event(event_count, epoch)
    return leads


def begin_copying() -> None:
    world.copying = world.stopped - 1
    notify_all(machine.place(world.copying_begun))


def finish_copying() -> None:
    """For the threads that do not lead, which then wait for the end of the collection."""
    resumed = epoch_of(machine.place(world.resumed))
    if machine.add(machine.place(world.copying), -1) == 1:
        notify_all(machine.place(world.copying_done))
    await_event(machine.place(world.resumed), resumed)


def await_copying() -> None:
    epoch = epoch_of(machine.place(world.copying_done))
    while machine.acquire(machine.place(world.copying)):
        await_event(machine.place(world.copying_done), epoch)
        epoch = epoch_of(machine.place(world.copying_done))


def resume_world() -> None:
    lock_world()
    for each in machine.threads():
        each.is_collecting, each.wanted = False, 0
    all_threads.running += world.returning
    world.is_collecting, world.stopped, world.returning = False, 0, 0
    notify_all(machine.place(world.resumed))
    unlock_world()
