import re

import pytest

CHURN = """let rec upto n = if n = 0 then [] else n :: upto (n - 1)
let kept = upto 1_000_000
let () = Gc.full_major (); print_int (List.length kept)"""
FEW = "let () = print_int (Array.length (Sys.opaque_identity (Array.init 1000 (fun n -> (n, n)))))"
SCALED = """let () = let xs = Array.init 1000 float in
  for _ = 1 to 3000 do
    let ys = Array.make (Array.length xs) 0. in
    for i = 0 to Array.length xs - 1 do ys.(i) <- xs.(i) *. 0.999 +. 0.1 done;
    Array.blit ys 0 xs 0 1000
  done;
  Printf.printf "%h" (Array.fold_left ( +. ) 0. xs)"""


def figures(result):
    found = re.findall(r"^([a-z ]+?) +([\d.]+) (?:MiB|ms)(?: in (\d+))?$", result.stderr.decode(), re.MULTILINE)
    return {name: int(count) if count else float(number) for name, number, count in found}


def test_statistics_count_what_was_allocated_and_kept(build, execute):
    result = execute(build(CHURN), MLC_STATS="1")
    shown = figures(result)
    assert result.stdout == b"1000000"
    for name in ("allocated", "promoted", "peak old heap"):
        assert shown[name] == pytest.approx(24_000_000 / 2**20, abs=0.3)
    assert shown["minor collections"] > shown["major collections"] >= 1
    assert 0 < shown["longest pause"] < shown["whole run"]


@pytest.mark.parametrize("ending", ["", "; exit 3", "; raise Not_found"])
def test_statistics_include_what_no_collection_saw(ending, build, execute):
    before, after = (figures(execute(build(text + ending), MLC_STATS="1")) for text in ("let () = print_int 1", FEW))
    assert after["allocated"] - before["allocated"] == pytest.approx(32_000 / 2**20, abs=0.002)
    assert after["minor collections"] == 0


@pytest.mark.parametrize("setting", ["", "0"])
def test_statistics_can_be_off(setting, build, execute):
    assert execute(build(FEW), MLC_STATS=setting).stderr == b""


def test_the_jit_and_the_repl_report_statistics(mlc):
    assert figures(mlc("run", "-e", CHURN, MLC_STATS="1"))["allocated"] > 22
    assert figures(mlc("repl", stdin=f"{CHURN};;".encode(), MLC_STATS="1"))["allocated"] > 22


@pytest.mark.parametrize(("command", "last"), [("build", "link"), ("run", "first tier")])
def test_timings_name_each_stage_and_add_up(command, last, mlc):
    result = mlc(command, "--timings", "-e", FEW)
    times = {name: int(each) for name, each in re.findall(r"^(.+?) +(\d+) ms", result.stderr.decode(), re.MULTILINE)}
    assert {"start-up", "syntax", "types", "optimised", "stack"} < times.keys()
    assert list(times)[-2:] == [last, "total"]
    assert times.pop("total") == pytest.approx(sum(times.values()), abs=len(times))


def test_code_for_this_processor_gives_the_same_floats(mlc, execute):
    for cpu in ("x86-64", "native"):
        assert mlc("build", "-e", SCALED, "--cpu", cpu, "-o", cpu).returncode == 0
    assert execute("./native", MLC_NURSERY="64K").stdout == execute("./x86-64").stdout != b""


def test_a_loop_over_arrays_uses_the_wider_vectors_only_when_asked(mlc):
    plain, wide = (mlc("build", "-e", SCALED, "--emit", "asm", *cpu).stdout for cpu in ([], ["--cpu", "x86-64-v3"]))
    assert b"mulpd" in plain and b"%ymm" not in plain
    assert re.search(rb"vmulpd.*%ymm", wide) and b"vfmadd" not in wide
