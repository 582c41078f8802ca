(* What every other unit is written with: operators, references and the built-in exceptions.

   Throughout the library, a name that begins with `_` is hidden from programs, and so is the inside of a record whose
   fields do. The names after `_added_after_4_13` come from a later OCaml (see frontend/inference/infer.py). *)

exception Out_of_memory
exception Sys_error of string
exception Failure of string
exception Invalid_argument of string
exception End_of_file
exception Division_by_zero
exception Not_found
exception Match_failure of (string * int * int)
exception Stack_overflow
exception Sys_blocked_io
exception Assert_failure of (string * int * int)
exception Undefined_recursive_module of (string * int * int)

external raise : exn -> 'a = "raise"
external raise_notrace : exn -> 'a = "raise"
let failwith message = raise (Failure message)
let invalid_arg message = raise (Invalid_argument message)

external ( = ) : 'a -> 'a -> bool = "value_eq"
external ( <> ) : 'a -> 'a -> bool = "value_ne"
external ( < ) : 'a -> 'a -> bool = "value_lt"
external ( > ) : 'a -> 'a -> bool = "value_gt"
external ( <= ) : 'a -> 'a -> bool = "value_le"
external ( >= ) : 'a -> 'a -> bool = "value_ge"
external compare : 'a -> 'a -> int = "value_compare"
external ( == ) : 'a -> 'a -> bool = "int_eq"
external ( != ) : 'a -> 'a -> bool = "int_ne"
let min a b = if a <= b then a else b
let max a b = if a >= b then a else b

external _hash : int -> int -> int -> 'a -> int = "hash"
let _seeded_hash seed value = _hash 10 100 seed value

external not : bool -> bool = "not"
external ( && ) : bool -> bool -> bool = "and"
external ( & ) : bool -> bool -> bool = "and"
external ( || ) : bool -> bool -> bool = "or"
external ( or ) : bool -> bool -> bool = "or"

external ( |> ) : 'a -> ('a -> 'b) -> 'b = "reverse_apply"
external ( @@ ) : ('a -> 'b) -> 'a -> 'b = "apply"

(* See frontend/lowering/lazy.py. [_by_need] can only be the condition of an `if`. *)
external _seq : 'a -> 'b -> 'b = "seq"
external _by_need : bool = "by_need"
external _eagerly : 'a -> 'a = "eagerly"

let ignore value = _seq value ()
external fst : 'a * 'b -> 'a = "field"
external snd : 'a * 'b -> 'b = "field:1"

external ( ~- ) : int -> int = "neg"
external ( ~+ ) : int -> int = "identity"
external ( + ) : int -> int -> int = "add"
external ( - ) : int -> int -> int = "sub"
external ( * ) : int -> int -> int = "mul"
external ( / ) : int -> int -> int = "div"
external ( mod ) : int -> int -> int = "mod"
external ( land ) : int -> int -> int = "land"
external ( lor ) : int -> int -> int = "lor"
external ( lxor ) : int -> int -> int = "lxor"
external ( lsl ) : int -> int -> int = "lsl"
external ( lsr ) : int -> int -> int = "lsr"
external ( asr ) : int -> int -> int = "asr"
let succ n = n + 1
let pred n = n - 1
let abs n = if n < 0 then -n else n
let lnot n = n lxor -1
let max_int = 4611686018427387903
let min_int = -4611686018427387904

external ( ~-. ) : float -> float = "fneg"
external ( ~+. ) : float -> float = "identity"
external ( +. ) : float -> float -> float = "fadd"
external ( -. ) : float -> float -> float = "fsub"
external ( *. ) : float -> float -> float = "fmul"
external ( /. ) : float -> float -> float = "fdiv"
external ( ** ) : float -> float -> float = "pow"
external sqrt : float -> float = "sqrt"
external exp : float -> float = "exp"
external expm1 : float -> float = "expm1"
external log : float -> float = "log"
external log10 : float -> float = "log10"
external log1p : float -> float = "log1p"
external sin : float -> float = "sin"
external cos : float -> float = "cos"
external tan : float -> float = "tan"
external asin : float -> float = "asin"
external acos : float -> float = "acos"
external atan : float -> float = "atan"
external atan2 : float -> float -> float = "atan2"
external hypot : float -> float -> float = "hypot"
external sinh : float -> float = "sinh"
external cosh : float -> float = "cosh"
external tanh : float -> float = "tanh"
external asinh : float -> float = "asinh"
external acosh : float -> float = "acosh"
external atanh : float -> float = "atanh"
external ceil : float -> float = "ceil"
external floor : float -> float = "floor"
external abs_float : float -> float = "fabs"
external copysign : float -> float -> float = "copysign"
external mod_float : float -> float -> float = "fmod"
external ldexp : float -> int -> float = "ldexp"
external float : int -> float = "float_of_int"
external float_of_int : int -> float = "float_of_int"
external truncate : float -> int = "int_of_float"
external int_of_float : float -> int = "int_of_float"
external _float_exponent : float -> int = "float_exponent"
external _float_of_bits : int64 -> float = "float_of_bits"

let infinity = 1e400
let neg_infinity = -1e400
let nan = _float_of_bits 0x7FF0_0000_0000_0001L (* a signalling one, as in OCaml 4.13 *)
let max_float = 0x1.fffffffffffffp1023
let min_float = 0x1p-1022
let epsilon_float = 0x1p-52

type fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

let classify_float x =
  let size = abs_float x in
  if size = infinity then FP_infinite
  else if size >= min_float then FP_normal
  else if size > 0. then FP_subnormal
  else if size = 0. then FP_zero
  else FP_nan

let frexp x =
  match classify_float x with
  | FP_normal | FP_subnormal ->
    let exponent = _float_exponent x in
    (ldexp x (-exponent), exponent)
  | _ -> (x, 0)

let modf x =
  let whole = if x < 0. then ceil x else floor x in
  (copysign (if abs_float x = infinity then 0. else x -. whole) x, whole)

external int_of_char : char -> int = "identity"
external _unsafe_char : int -> char = "identity"
let char_of_int code = if code land -256 = 0 then _unsafe_char code else invalid_arg "char_of_int"

type 'a ref = { mutable contents : 'a }

external ref : 'a -> 'a ref = "mutable_block"
external ( ! ) : 'a ref -> 'a = "mutable_field"
external ( := ) : 'a ref -> 'a -> unit = "set_field"
let incr counter = counter := !counter + 1
let decr counter = counter := !counter - 1

type ('a, 'b) result = Ok of 'a | Error of 'b

let rec ( @ ) front back =
  match front with
  | [] -> back
  | item :: rest -> item :: (rest @ back)

(* Local exceptions and channels are numbered above the exceptions of any unit. Each of Eden's processes has a range
   of its own. *)
let _numbers_given = ref 0x1_0000_0000

external _lock : int -> int = "lock" (* as in locks.ml, which comes after this *)
external _unlock : int -> unit = "unlock"

let _unique_number () =
  _eagerly
    (let ticket = _lock 2 in
     let number = !_numbers_given + 1 in
     _numbers_given := number;
     _unlock ticket;
     number)
