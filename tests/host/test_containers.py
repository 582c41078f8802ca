"""A container's limits, from mock control groups that only the program's own mount namespace sees."""

import os
import sys

import pytest

PRIVATELY = ["unshare", "--map-root-user", "--mount", "--propagation", "private"]
MOUNT_MOCKS = 'mount --bind groups /sys/fs/cgroup && mount --bind listing /proc/$$/cgroup && exec "$@"'
VERSION_1, VERSION_2 = "5:memory:/a/b\n4:cpuset:/c\n3:cpu,cpuacct:/a/b\n", "0::/a/b\n"
CORES = len(os.sched_getaffinity(0))
LIMIT = 96 << 20

COUNT = "let () = print_int (Eden.processors ())"
FILL = """let rec hoard items = hoard (Array.init 100 Option.some :: items)
let rec deep n = 1 + deep (n + 1)
let rec rooted n = let a = [n] and b = ref n in let r = rooted (n + 1) in ignore (Sys.opaque_identity (a, b)); r
let attempt work = try ignore (work ()) with Out_of_memory | Stack_overflow -> print_string "full "
let rec peak_in file = try Scanf.sscanf (input_line file) "VmHWM: %d" Fun.id with Scanf.Scan_failure _ -> peak_in file
let () = List.iter attempt [(fun () -> deep 0); (fun () -> rooted 0); (fun () -> hoard [])];
  print_int (1024 * peak_in (open_in "/proc/self/status"))"""
LARGE = 'let () = print_string (try ignore (Bytes.create 200_000_000); "fits" with Out_of_memory -> "full")'


@pytest.fixture
def contained(execute, tmp_path):
    def run(listing, files, *command, **settings):
        (tmp_path / "listing").write_text(listing)
        (tmp_path / "groups").mkdir(exist_ok=True)
        for name, content in files.items():
            (tmp_path / "groups" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "groups" / name).write_text(f"{content}\n")
        if execute("env", *PRIVATELY, "sh", "-c", MOUNT_MOCKS, "sh", "true").returncode:
            pytest.skip("needs a private mount namespace")
        return execute(*PRIVATELY, "sh", "-c", MOUNT_MOCKS, "sh", *command, **settings).stdout.decode()

    return run


@pytest.mark.skipif(CORES < 2, reason="needs two processors")
@pytest.mark.parametrize(
    ("listing", "files", "count"),
    [
        (VERSION_2, {"a/b/cpu.max": "max 100000"}, CORES),
        (VERSION_2, {"a/b/cpu.max": "100000 100000"}, 1),
        (VERSION_2, {"a/b/cpu.max": "20000 50000"}, 1),
        (VERSION_2, {"a/b/cpu.max": "150000 100000"}, 2),
        (VERSION_2, {"a/b/cpu.max": "max 100000", "a/cpu.max": "100000 100000"}, 1),
        (VERSION_2, {"a/b/cpu.max": "max 100000", "b/cpu.max": "100000 100000"}, CORES),
        (VERSION_2, {"cpu.max": "100000 0"}, CORES),
        (VERSION_2, {"cpu.max": "nonsense"}, CORES),
        (VERSION_1, {"cpu/a/b/cpu.cfs_quota_us": -1, "cpu/a/b/cpu.cfs_period_us": 100000}, CORES),
        (VERSION_1, {"cpu/a/cpu.cfs_quota_us": 100000, "cpu/a/cpu.cfs_period_us": 100000}, 1),
        (VERSION_1, {"cpu/cpu.cfs_quota_us": 100000, "cpu/cpu.cfs_period_us": 100000}, 1),
        ("", {"cpu.max": "100000 100000"}, 1),
    ],
)
def test_a_quota_bounds_the_processors(listing, files, count, built, contained):
    assert contained(listing, files, built(COUNT), MLC_THREADS="") == str(count)


def test_affinity_bounds_the_processors(built, execute):
    first = str(min(os.sched_getaffinity(0)))
    assert execute("taskset", "-c", first, built(COUNT), MLC_THREADS="").stdout == b"1"


@pytest.mark.parametrize(
    ("listing", "files", "answer"),
    [
        (VERSION_2, {"a/b/memory.max": "max"}, "fits"),
        (VERSION_2, {"a/b/memory.max": LIMIT}, "full"),
        (VERSION_2, {"a/b/memory.max": 100 * LIMIT, "a/memory.max": LIMIT}, "full"),
        (VERSION_2, {"a/b/memory.max": "max", "a/c/memory.max": LIMIT}, "fits"),
        (VERSION_1, {"memory/a/b/memory.limit_in_bytes": 9223372036854771712}, "fits"),
        (VERSION_1, {"memory/a/memory.limit_in_bytes": LIMIT}, "full"),
        (VERSION_1, {"memory/b/memory.limit_in_bytes": LIMIT}, "full"),  # only the part below /a is mounted
    ],
)
def test_a_memory_limit_bounds_the_heap(listing, files, answer, built, contained):
    assert contained(listing, files, built(LARGE)) == answer


def test_the_stacks_and_the_heap_stay_within_the_limit_between_them(built, contained):
    *answers, peak = contained(VERSION_2, {"memory.max": LIMIT}, built(FILL)).split()
    assert answers == ["full"] * 3
    assert LIMIT // 2 < int(peak) < LIMIT


def test_the_jit_heeds_the_limit(contained):
    assert contained(VERSION_2, {"memory.max": 2 * LIMIT}, sys.executable, "-m", "mlc", "run", "-e", LARGE) == "full"


def test_settings_come_before_the_limits(built, contained):
    files = {"memory.max": LIMIT, "cpu.max": "100000 100000"}
    assert contained(VERSION_2, files, built(LARGE), MLC_HEAP="1G") == "fits"
    assert contained(VERSION_2, files, built(COUNT), MLC_THREADS="3") == "3"
