(** Pseudo-random numbers, from a lagged Fibonacci generator. A seed gives the sequence that it does in OCaml 4.13. *)

module State = struct
  type t = { _words : int array; mutable _last : int }

  let _lag = 55
  let _largest = 0x3FFFFFFF

  let make seed =
    let seed = if seed = [||] then [| 0 |] else seed in
    let words = Array.init _lag Fun.id and digest = ref "x" in
    for i = 0 to _lag - 1 + max _lag (Array.length seed) do
      digest := Md5.digest (!digest ^ string_of_int seed.(i mod Array.length seed));
      let noise = Wide.to_int (String._read ~big_endian:false 4 !digest 0) in
      words.(i mod _lag) <- words.(i mod _lag) lxor noise land _largest
    done;
    { _words = words; _last = 0 }

  let make_self_init () = make [| System.clock System.time_of_day; System.clock System.cpu_time |]
  let copy state = { state with _words = Array.copy state._words }

  let bits state =
    let wrapped i = if i >= _lag then i - _lag else i in
    let here = wrapped (state._last + 1) in
    let old = Array.unsafe_get state._words here in
    let word = (Array.unsafe_get state._words (wrapped (here + 24)) + (old lxor (old lsr 25))) land _largest in
    state._last <- here;
    Array.unsafe_set state._words here word;
    word

  (* [draw] gives up to [largest]. A draw from the last, partial run of [bound] numbers is made again. *)
  let rec _below draw largest bound =
    let drawn = draw () in
    let rest = drawn mod bound in
    if drawn - rest > largest - bound + 1 then _below draw largest bound else rest

  let int state bound =
    if bound <= 0 || bound > _largest then invalid_arg "Random.int" else _below (fun () -> bits state) _largest bound

  let full_int state bound =
    let draw wide () =
      let low = bits state in
      let middle = bits state in
      if wide then ((bits state lsr 9) lsl 41) lor ((middle lsr 9) lsl 20) lor (low lsr 10)
      else ((middle lsr 14) lsl 15) lor (low lsr 15)
    in
    if bound <= 0 then invalid_arg "Random.full_int"
    else if bound <= _largest then int state bound
    else if bound <= 0x7FFFFFFF then _below (draw false) 0x7FFFFFFF bound
    else _below (draw true) max_int bound

  let int32 state bound =
    let draw () = let low = bits state in low lor ((bits state land 1) lsl 30) in
    if bound <= 0l then invalid_arg "Random.int32" else Int32.of_int (_below draw 0x7FFFFFFF (Int32.to_int bound))

  let rec int64 state bound =
    if bound <= 0L then invalid_arg "Random.int64";
    let low = bits state in
    let low = low lor (bits state lsl 30) in
    let drawn = Wide.(logor (of_int low) (shift_left (of_int (bits state land 7)) 60)) in
    let rest = Wide.rem drawn bound in
    if Wide.(sub drawn rest > add (sub max_int bound) 1L) then int64 state bound else rest

  let nativeint state bound = Wide.to_nativeint (int64 state (Wide.of_nativeint bound))

  let float state bound =
    let low = float (bits state) in
    ((low /. 0x1p30) +. float (bits state)) /. 0x1p30 *. bound

  let bool state = bits state land 1 = 0

  let _added_after_4_13 = ()

  let bits32 state = let low = bits state lsr 14 in Int32.of_int (low lor ((bits state lsr 14) lsl 16))
  let bits64 state =
    let low = Wide.as_upper_half (bits32 state) in
    Wide.(logor (shift_right_logical low 32) (as_upper_half (bits32 state)))

  let int_in_range state ~min ~max =
    if min > max then invalid_arg "Random.int_in_range";
    let rec anywhere () =
      let drawn = Wide.to_int (bits64 state) in
      if drawn < min || drawn > max then anywhere () else drawn
    in
    if max - min + 1 > 0 then min + full_int state (max - min + 1) else anywhere ()
end

let _current = State.make [| 27182818 |]
let get_state () = State.copy _current

let set_state (state : State.t) =
  Array.blit state.State._words 0 _current.State._words 0 State._lag;
  _current.State._last <- state.State._last

let full_init seed = set_state (State.make seed)
let init seed = full_init [| seed |]
let self_init () = set_state (State.make_self_init ())
let bits () = State.bits _current
let int bound = State.int _current bound
let full_int bound = State.full_int _current bound
let int32 bound = State.int32 _current bound
let int64 bound = State.int64 _current bound
let nativeint bound = State.nativeint _current bound
let float bound = State.float _current bound
let bool () = State.bool _current

let _added_after_4_13 = ()

let bits32 () = State.bits32 _current
let bits64 () = State.bits64 _current
let int_in_range ~min ~max = State.int_in_range _current ~min ~max
