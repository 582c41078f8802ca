(* What Int32, Int64 and Nativeint have in common. Each holds its bits at the top of an int64. *)

module Make (Size : sig
    type t

    val name : string
    val bits : int
    val raw : t -> int64
    val of_raw : int64 -> t
  end) =
struct
  open Size

  type nonrec t = t

  let _spare = 64 - bits
  let _signed number = Wide.shift_right (raw number) _spare
  let _unsigned number = Wide.shift_right_logical (raw number) _spare
  let _wrapped wide = of_raw (Wide.shift_left wide _spare)
  let zero = _wrapped 0L
  let one = _wrapped 1L
  let minus_one = _wrapped (-1L)
  let max_int = _wrapped (Wide.shift_right Wide.max_int _spare)
  let min_int = of_raw Wide.min_int
  let add a b = of_raw (Wide.add (raw a) (raw b))
  let sub a b = of_raw (Wide.sub (raw a) (raw b))
  let mul a b = of_raw (Wide.mul (raw a) (_signed b))
  let div a b = _wrapped (Wide.div (_signed a) (_signed b))
  let rem a b = _wrapped (Wide.rem (_signed a) (_signed b))
  let unsigned_div a b = _wrapped (Wide.unsigned_div (_unsigned a) (_unsigned b))
  let unsigned_rem a b = _wrapped (Wide.unsigned_rem (_unsigned a) (_unsigned b))
  let neg number = sub zero number
  let succ number = add number one
  let pred number = sub number one
  let abs number = if raw number < 0L then neg number else number
  let logand a b = of_raw (Wide.logand (raw a) (raw b))
  let logor a b = of_raw (Wide.logor (raw a) (raw b))
  let logxor a b = of_raw (Wide.logxor (raw a) (raw b))
  let lognot number = logxor number minus_one
  let shift_left number places = of_raw (Wide.shift_left (raw number) places)
  let shift_right number places = _wrapped (Wide.shift_right (_signed number) places)
  let shift_right_logical number places = _wrapped (Wide.shift_right_logical (_unsigned number) places)
  let of_int number = _wrapped (Wide.of_int number)
  let to_int number = Wide.to_int (_signed number)

  let unsigned_to_int number =
    if Wide.shift_right_logical (_unsigned number) 62 = 0L then Some (Wide.to_int (_unsigned number)) else None

  (* What does not fit gives min_int, as on the processor. *)
  let of_float number =
    let wide = Wide.of_float number in
    if _signed (_wrapped wide) = wide then _wrapped wide else min_int

  let to_float number = Wide.to_float (_signed number)
  let of_string_opt text = match Wide.parse bits text with Some wide -> Some (_wrapped wide) | None -> None
  let of_string text = match of_string_opt text with Some number -> number | None -> failwith Text.(name ^ ".of_string")
  let to_string number = Wide.to_string (_signed number)
  let unsigned_compare a b = Wide.unsigned_compare (raw a) (raw b)
  let compare a b = compare (raw a) (raw b)
  let equal a b = raw a = raw b
  let min a b = if raw a <= raw b then a else b
  let max a b = if raw a >= raw b then a else b
  let _added_after_4_13 = ()
  let seeded_hash seed (number : t) = _seeded_hash seed number
  let hash number = seeded_hash 0 number
end
