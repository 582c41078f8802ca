import pytest

OVERFLOWS = {
    "machine stack": "let rec f n = 1 + f (n + 1)",
    "root stack": "let rec f n = let a = [n] and b = ref n and c = [| n |] in let r = f (n + 1) in "
    "ignore (Sys.opaque_identity (a, b, c)); r",
    "under a constructor": "let rec g n = n :: g (n + 1) let f n = List.length (g n)",
    "through closures": "let rec f n = List.fold_left (Sys.opaque_identity (fun _ x -> f x)) 0 [n; n]",
    "under handlers": "let rec f n = try f (n + 1) with Not_found -> 0",
}


@pytest.mark.parametrize("definition", OVERFLOWS.values(), ids=OVERFLOWS)
def test_stack_overflow_is_an_exception(definition, build, execute):
    program = f"""{definition}
    let kept = List.init 100 string_of_int
    let () = for _ = 1 to 3 do try print_int (f 0) with Stack_overflow -> print_string (List.nth kept 7) done
    let () = print_int (f 0)"""
    result = execute(build(program), MLC_STACK="1M")
    assert (result.stdout, result.stderr) == (b"777", b"Fatal error: exception Stack_overflow\n")
    assert result.returncode == 2


def test_deep_recursion_fits_the_default_stack(build, execute):
    program = "let () = print_int (List.fold_right (fun x l -> x :: l) (List.init 3_000_000 succ) [] |> List.length)"
    assert execute(build(program)).stdout == b"3000000"


@pytest.mark.parametrize("optimising", [True, False])
def test_tail_calls_take_no_stack(optimising, build, execute):
    program = """let rec even n (x : float) = if n = 0 then x else odd (n - 1) 1 2 3 4 5 6 7 8 9 10 11 x
    and odd n a b c d e f g h i j k x = (if n land 2 = 0 then even else Sys.opaque_identity even) (n - a) (x +. float k)
    let () = print_float (even 2_000_000 0.)"""
    assert execute(build(program, optimising), MLC_STACK="64K").stdout == b"11000000."


def test_comparison_takes_no_stack(build, execute):
    program = """type t = L | N of t * int
    let rec deep t n = if n = 0 then t else deep (N (t, n)) (n - 1)
    let () = print_int (compare (deep L 500_000) (deep (N (L, 0)) 500_000))"""
    assert execute(build(program), MLC_STACK="64K").stdout == b"-1"


def test_a_full_heap_is_an_exception(build, execute):
    program = """let rec grow l = grow (1 :: l)
    let attempt f = try f () with Out_of_memory -> print_string "full "
    let () = attempt (fun () -> grow []);
      attempt (fun () -> ignore (Array.make 100_000_000 0));
      attempt (fun () -> ignore (String.make Sys.max_string_length 'x'));
      print_int (List.length (List.init 100_000 succ));
      grow []"""
    result = execute(build(program), MLC_HEAP="20M")
    assert (result.stdout, result.stderr) == (b"full full full 100000", b"Fatal error: exception Out_of_memory\n")


def test_garbage_does_not_count_against_the_cap(build, execute):
    program = """let slots = Array.make 50 [||]
    let () = for i = 0 to 4999 do slots.(i mod 50) <- Array.init (i * 7 mod 9000 + 1) (fun j -> Some (i + j)) done;
      print_int (Array.fold_left (fun sum a -> match a.(0) with Some n -> sum + n | None -> sum) 0 slots)"""
    assert execute(build(program), MLC_HEAP="16M").stdout == str(sum(range(4950, 5000))).encode()


def test_it_starts_with_little_address_space(build, execute):
    executable = build("let () = print_int (List.length (List.init 100_000 succ))")
    assert execute("sh", "-c", 'ulimit -v 400000; exec "$0"', executable).stdout == b"100000"


def test_a_bad_setting_is_named(build, execute):
    result = execute(build("let () = ()"), MLC_HEAP="lots")
    assert result.returncode == 2
    assert result.stderr.startswith(b"Fatal error: MLC_HEAP must be a number of bytes")


def test_a_full_disk_is_an_exception(build, execute):
    result = execute("sh", "-c", '"$0" > /dev/full', build('let () = print_endline "x"'))
    assert result.stderr == b'Fatal error: exception Sys_error("No space left on device")\n'
