(* Bigarrays without their types: views of storage that lies outside the heap (see runtime/base/bigarray_layout.py). *)

type storage = { start : int; length : int; is_mapped : bool }

type t = {
  address : int;
  dim1 : int;
  dim2 : int;
  dim3 : int;
  kind : int; (* the number of its constructor *)
  layout : int; (* 0 for C's and 1 for Fortran's, which is also the first index *)
  dims : int array;
  storage : storage;
}

external new_view : int -> int -> int -> int -> int -> int -> int array -> storage -> t = "block:251"
external new_storage : int -> storage = "new_storage"
external mapped_storage : int -> int -> storage = "mapped_storage"
external blit_bytes : t -> int -> t -> int -> int -> unit = "view_blit"
external byte : t -> int -> int = "load_uint8"
external set_byte : t -> int -> int -> unit = "store_int8"
external int64_at : t -> int -> int64 = "load_int64"
external count : int array -> int = "array_length"
external at : int array -> int -> int = "array_unsafe_get"

let most_dims = 16
let kind_count = 13
let is_complex kind = kind = 10 || kind = 11
let int_kind = 8
let is_word kind = kind = int_kind || kind = 9 (* whose size depends on the machine *)
let number_bytes kind = int_of_char (Text.get "\004\008\001\001\002\002\004\008\008\008\004\008\001" kind)
let element_bytes kind = if is_complex kind then 2 * number_bytes kind else number_bytes kind

(* It keeps [dims], which nothing else may change. *)
let view storage address kind layout dims =
  let dim i = if i < count dims then at dims i else 0 in
  new_view address (dim 0) (dim 1) (dim 2) kind layout dims storage

(* -1 if it does not fit in an integer. *)
let product first dims =
  let total = ref first in
  for i = 0 to count dims - 1 do
    total := if !total < 0 || (at dims i > 0 && !total > max_int / at dims i) then -1 else !total * at dims i
  done;
  !total

let size_in_bytes array = product (element_bytes array.kind) array.dims

let check_dims caller dims =
  if count dims > most_dims then invalid_arg Text.(caller ^ ": bad number of dimensions");
  for i = 0 to count dims - 1 do if at dims i < 0 then invalid_arg Text.(caller ^ ": negative dimension") done

let create kind layout dims =
  check_dims "Bigarray.create" dims;
  let length = product (element_bytes kind) dims in
  let storage = if length < 0 then raise Out_of_memory else new_storage length in
  view storage storage.start kind layout dims
