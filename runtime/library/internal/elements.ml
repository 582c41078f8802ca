(* Reading and writing one element of a bigarray. frontend/lowering/bigarrays.py chooses among these functions by their
   names, so that only those without a kind or a layout in the name have to look at the array. *)

open Views

external check : int -> int -> unit = "check_bound"

(* Positions count elements from the start of the view. *)

let c_unchecked_position_1 (_ : t) (i : int) = i
let c_unchecked_position_2 a i j = (i * a.dim2) + j
let c_unchecked_position_3 a i j k = (((i * a.dim2) + j) * a.dim3) + k
let fortran_unchecked_position_1 (_ : t) i = i - 1
let fortran_unchecked_position_2 a i j = ((j - 1) * a.dim1) + (i - 1)
let fortran_unchecked_position_3 a i j k = ((((k - 1) * a.dim2) + (j - 1)) * a.dim1) + (i - 1)
let unchecked_position_1 a i = i - a.layout

let unchecked_position_2 a i j =
  if a.layout = 0 then c_unchecked_position_2 a i j else fortran_unchecked_position_2 a i j

let unchecked_position_3 a i j k =
  if a.layout = 0 then c_unchecked_position_3 a i j k else fortran_unchecked_position_3 a i j k

let check_1 first a i = check (i - first) a.dim1
let check_2 first a i j = check_1 first a i; check (j - first) a.dim2
let check_3 first a i j k = check_2 first a i j; check (k - first) a.dim3
let c_position_1 a i = check_1 0 a i; i
let c_position_2 a i j = check_2 0 a i j; c_unchecked_position_2 a i j
let c_position_3 a i j k = check_3 0 a i j k; c_unchecked_position_3 a i j k
let fortran_position_1 a i = check_1 1 a i; i - 1
let fortran_position_2 a i j = check_2 1 a i j; fortran_unchecked_position_2 a i j
let fortran_position_3 a i j k = check_3 1 a i j k; fortran_unchecked_position_3 a i j k
let position_1 a i = check_1 a.layout a i; unchecked_position_1 a i
let position_2 a i j = check_2 a.layout a i j; unchecked_position_2 a i j
let position_3 a i j k = check_3 a.layout a i j k; unchecked_position_3 a i j k

(* With one index for each dimension. *)
let position a indices =
  let last = count indices - 1 and total = ref 0 in
  for step = 0 to last do
    let axis = if a.layout = 0 then step else last - step in
    check (at indices axis - a.layout) (at a.dims axis);
    total := (!total * at a.dims axis) + at indices axis - a.layout
  done;
  !total

external load_int8 : t -> int -> int = "load_int8"
external load_int16 : t -> int -> int = "load_int16"
external load_uint16 : t -> int -> int = "load_uint16"
external load_int32 : t -> int -> int = "load_int32"
external load_float32 : t -> int -> float = "load_float32"
external load_float64 : t -> int -> float = "load_float64"
external store_int16 : t -> int -> int -> unit = "store_int16"
external store_int32 : t -> int -> int -> unit = "store_int32"
external store_int64 : t -> int -> int64 -> unit = "store_int64"
external store_float32 : t -> int -> float -> unit = "store_float32"
external store_float64 : t -> int -> float -> unit = "store_float64"

let read_float32 a i = load_float32 a i
let read_float64 a i = load_float64 a i
let read_int8_signed a i = load_int8 a i
let read_int8_unsigned a i = byte a i
let read_int16_signed a i = load_int16 a i
let read_int16_unsigned a i = load_uint16 a i
let read_int32 a i = Wide.to_int32 (Wide.of_int (load_int32 a i))
let read_int64 a i = int64_at a i
let read_int a i = Wide.to_int (int64_at a i)
let read_nativeint a i = Wide.to_nativeint (int64_at a i)
let read_complex32 a i = { Complex.re = load_float32 a (2 * i); im = load_float32 a ((2 * i) + 1) }
let read_complex64 a i = { Complex.re = load_float64 a (2 * i); im = load_float64 a ((2 * i) + 1) }
let read_float a i = if a.kind = 0 then load_float32 a i else load_float64 a i

let write_float32 a i x = store_float32 a i x
let write_float64 a i x = store_float64 a i x
let write_int8_signed a i n = set_byte a i n
let write_int8_unsigned = write_int8_signed
let write_int16_signed a i n = store_int16 a i n
let write_int16_unsigned = write_int16_signed
let write_int32 a i n = store_int32 a i (Wide.to_int (Wide.of_int32 n))
let write_int64 a i n = store_int64 a i n
let write_int a i n = store_int64 a i (Wide.of_int n)
let write_nativeint a i n = store_int64 a i (Wide.of_nativeint n)
let write_complex32 a i (z : Complex.t) = store_float32 a (2 * i) z.re; store_float32 a ((2 * i) + 1) z.im
let write_complex64 a i (z : Complex.t) = store_float64 a (2 * i) z.re; store_float64 a ((2 * i) + 1) z.im
let write_float a i x = if a.kind = 0 then store_float32 a i x else store_float64 a i x

(* The kind tells the element's type. *)
external as_element : 'a -> 'b = "identity"

let read a i : 'a =
  match a.kind with
  | 0 | 1 -> as_element (read_float a i)
  | 2 -> as_element (read_int8_signed a i)
  | 4 -> as_element (read_int16_signed a i)
  | 5 -> as_element (read_int16_unsigned a i)
  | 6 -> as_element (read_int32 a i)
  | 7 -> as_element (read_int64 a i)
  | 8 -> as_element (read_int a i)
  | 9 -> as_element (read_nativeint a i)
  | 10 -> as_element (read_complex32 a i)
  | 11 -> as_element (read_complex64 a i)
  | _ -> as_element (read_int8_unsigned a i)

let write a i (element : 'a) =
  match a.kind with
  | 0 | 1 -> write_float a i (as_element element)
  | 4 | 5 -> write_int16_signed a i (as_element element)
  | 6 -> write_int32 a i (as_element element)
  | 7 -> write_int64 a i (as_element element)
  | 8 -> write_int a i (as_element element)
  | 9 -> write_nativeint a i (as_element element)
  | 10 -> write_complex32 a i (as_element element)
  | 11 -> write_complex64 a i (as_element element)
  | _ -> write_int8_signed a i (as_element element)
