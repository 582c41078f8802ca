"""MLC_VERIFY_HEAP. The broken heaps are made with the library's unsafe operations, and with Marshal as a cast."""

import pytest

from mlc.runtime.gc.verification import BROKEN_HEAP_STATUS

MODES = ["collections", "allocations"]

SOUND = """type tree = Leaf | Node of tree * float * tree
let rec make depth = if depth = 0 then Leaf else Node (make (depth - 1), float depth, make (depth - 1))
let rec sum = function Leaf -> 0. | Node (left, x, right) -> sum left +. x +. sum right
let kept = Array.make 50 (lazy Leaf)
let () = for i = 0 to 199 do kept.(i mod 50) <- lazy (make (i mod 4)); ignore (Lazy.force kept.(i / 4)) done
let () = print_float (Array.fold_left (fun total tree -> total +. sum (Lazy.force tree)) 0. kept)"""

CAST = "let cast value = Marshal.from_string (Marshal.to_string value []) 0"
BROKEN = {
    "a string is overrun": "let kept = Bytes.make 3 'a' let () = Bytes.unsafe_set kept 3 'b'",
    "bad header": r"let kept = Bytes.make 3 'a' let () = Bytes.unsafe_set kept (-8) '\255'",
    "bad pointer": r'let kept : string = !(cast "\001\000\000\000\000\000\000\000")',
    "an old block points to a young one, and is not remembered": """
        let two_views () : int ref * int list ref = let cell = ref 0 in cast (cell, cell)
        let (word, pointer), (unguarded, kept) = two_views (), two_views ()
        let () = Gc.minor (); pointer := [Array.length Sys.argv]; unguarded := !word""",
}


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("lazy", [False, True], ids=["strict", "lazy"])
def test_a_sound_heap_passes(mode, lazy, build, execute):
    result = execute(build(SOUND, lazy=lazy), MLC_VERIFY_HEAP=mode, MLC_NURSERY="256")
    expected = sum([0, 1, 4, 11][i % 4] for i in range(150, 200))
    assert (result.stdout, result.stderr) == (f"{expected}.".encode(), b"")


def test_every_allocation_collects(build, execute):
    executable = build("""let () = for i = 1 to 500 do ignore (Sys.opaque_identity (ref i)) done;
      let figures = Gc.quick_stat () in Printf.printf "%d %d" figures.minor_collections figures.major_collections""")
    minor, major = map(int, execute(executable, MLC_VERIFY_HEAP="allocations").stdout.split())
    assert minor >= 500
    assert major >= 100
    assert execute(executable).stdout == b"0 0"


@pytest.mark.parametrize("fault", BROKEN)
def test_a_broken_heap_is_reported(fault, build, execute):
    executable = build(f"{CAST} {BROKEN[fault]} let () = Gc.minor (); ignore (Sys.opaque_identity kept); print_int 1")
    for mode in MODES:
        result = execute(executable, MLC_VERIFY_HEAP=mode)
        assert (result.returncode, result.stdout) == (BROKEN_HEAP_STATUS, b"")
        assert result.stderr.startswith(b"Fatal error: the heap is broken at collection")
        assert fault.encode() in result.stderr


def test_the_repl_keeps_a_sound_heap(mlc):
    phrases = b"let r = ref [];;\nfor i = 1 to 50 do r := float i :: !r done;;\nList.fold_left ( +. ) 0. !r;;\n"
    assert mlc("repl", stdin=phrases, MLC_VERIFY_HEAP="allocations").stdout.endswith(b"- : float = 1275.\n")


def test_a_bad_setting_is_named(build, execute, mlc):
    message = b"MLC_VERIFY_HEAP must be `collections` or `allocations`"
    assert message in execute(build("let () = ()"), MLC_VERIFY_HEAP="yes").stderr
    assert message in mlc("repl", stdin=b"1;;\n", MLC_VERIFY_HEAP="yes").stderr
