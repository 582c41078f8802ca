(** Large arrays of numbers, which lie outside the heap. See [the page on memory](memory.md#bigarrays). *)

type float32_elt = Float32_elt
type float64_elt = Float64_elt
type int8_signed_elt = Int8_signed_elt
type int8_unsigned_elt = Int8_unsigned_elt
type int16_signed_elt = Int16_signed_elt
type int16_unsigned_elt = Int16_unsigned_elt
type int32_elt = Int32_elt
type int64_elt = Int64_elt
type int_elt = Int_elt
type nativeint_elt = Nativeint_elt
type complex32_elt = Complex32_elt
type complex64_elt = Complex64_elt

type ('a, 'b) kind =
  | Float32 : (float, float32_elt) kind
  | Float64 : (float, float64_elt) kind
  | Int8_signed : (int, int8_signed_elt) kind
  | Int8_unsigned : (int, int8_unsigned_elt) kind
  | Int16_signed : (int, int16_signed_elt) kind
  | Int16_unsigned : (int, int16_unsigned_elt) kind
  | Int32 : (int32, int32_elt) kind
  | Int64 : (int64, int64_elt) kind
  | Int : (int, int_elt) kind
  | Nativeint : (nativeint, nativeint_elt) kind
  | Complex32 : (Complex.t, complex32_elt) kind
  | Complex64 : (Complex.t, complex64_elt) kind
  | Char : (char, int8_unsigned_elt) kind

let float32 = Float32
let float64 = Float64
let complex32 = Complex32
let complex64 = Complex64
let int8_signed = Int8_signed
let int8_unsigned = Int8_unsigned
let int16_signed = Int16_signed
let int16_unsigned = Int16_unsigned
let int = Int
let int32 = Int32
let int64 = Int64
let nativeint = Nativeint
let char = Char

external _number_of : ('a, 'b) kind -> int = "identity"

let kind_size_in_bytes kind = Views.element_bytes (_number_of kind)

type c_layout = C_layout_typ
type fortran_layout = Fortran_layout_typ
type 'a layout = C_layout : c_layout layout | Fortran_layout : fortran_layout layout

let c_layout = C_layout
let fortran_layout = Fortran_layout

external _first_index : 'c layout -> int = "identity"

let _is_fortran layout = _first_index layout = 1

external _kind_numbered : int -> ('a, 'b) kind = "identity"
external _layout_from : int -> 'c layout = "identity"

open struct
  (* The part of each module below that does not depend on the rank. *)
  module Common () = struct
    type ('a, 'b, 'c) t = { _address : int } (* and the other fields of a view *)

    external _view : ('a, 'b, 'c) t -> Views.t = "identity"
    external _of_view : Views.t -> ('a, 'b, 'c) t = "identity"

    let _create (kind : ('a, 'b) kind) (layout : 'c layout) dims : ('a, 'b, 'c) t =
      _of_view (Views.create (_number_of kind) (_first_index layout) dims)

    let kind (array : ('a, 'b, 'c) t) : ('a, 'b) kind = _kind_numbered (_view array).kind
    let layout (array : ('a, 'b, 'c) t) : 'c layout = _layout_from (_view array).layout

    let change_layout (array : ('a, 'b, 'c) t) (layout : 'd layout) : ('a, 'b, 'd) t =
      _of_view (Slices.change_layout (_view array) (_first_index layout))

    let size_in_bytes array = Views.size_in_bytes (_view array)
    let blit (source : ('a, 'b, 'c) t) (target : ('a, 'b, 'c) t) = Slices.blit (_view source) (_view target)
    let fill (array : ('a, 'b, 'c) t) (element : 'a) = Slices.fill (_view array) element
    let _sub (array : ('a, 'b, 'c) t) first length : ('a, 'b, 'c) t = _of_view (Slices.sub (_view array) first length)
  end
end

module Genarray = struct
  include Common ()

  let create kind layout dims = _create kind layout (Array.copy dims)

  (* The index that changes fastest is C's last and Fortran's first. As in OCaml, rank 0 is left as it is. *)
  let init kind layout dims (element_at : int array -> 'a) : ('a, 'b, 'c) t =
    let made = create kind layout dims and first = _first_index layout and rank = Array.length dims in
    let dims = (_view made).dims and indices = Array.make rank first in
    let rec advance step =
      let axis = if first = 0 then rank - 1 - step else step in
      indices.(axis) <- indices.(axis) + 1;
      if indices.(axis) - first = dims.(axis) && step + 1 < rank then (indices.(axis) <- first; advance (step + 1))
    in
    for position = 0 to if rank = 0 then -1 else Views.product 1 dims - 1 do
      Elements.write (_view made) position (element_at indices);
      advance 0
    done;
    made

  let num_dims array = Array.length (_view array).dims
  let dims array = Array.copy (_view array).dims

  let nth_dim array axis =
    if axis < 0 || axis >= num_dims array then invalid_arg "Bigarray.dim" else (_view array).dims.(axis)

  let _position caller array indices =
    if Array.length indices <> num_dims array then invalid_arg (caller ^ ": wrong number of indices");
    Elements.position (_view array) indices

  let get (array : ('a, 'b, 'c) t) indices : 'a = Elements.read (_view array) (_position "Bigarray.get" array indices)

  let set (array : ('a, 'b, 'c) t) indices (element : 'a) =
    Elements.write (_view array) (_position "Bigarray.set" array indices) element

  let _slice (array : ('a, 'b, 'c) t) fixed : ('a, 'b, 'c) t = _of_view (Slices.slice (_view array) fixed)
  let sub_left (array : ('a, 'b, c_layout) t) first length = _sub array first length
  let sub_right (array : ('a, 'b, fortran_layout) t) first length = _sub array first length
  let slice_left (array : ('a, 'b, c_layout) t) fixed = _slice array fixed
  let slice_right (array : ('a, 'b, fortran_layout) t) fixed = _slice array fixed
end

module Array0 = struct
  include Common ()

  let create kind layout = _create kind layout [||]
  let get (array : ('a, 'b, 'c) t) : 'a = Elements.read (_view array) 0
  let set (array : ('a, 'b, 'c) t) (element : 'a) = Elements.write (_view array) 0 element
  let of_value kind layout element = let made = create kind layout in set made element; made
  let init = of_value
end

module Array1 = struct
  include Common ()

  external get : ('a, 'b, 'c) t -> int -> 'a = "bigarray_get:1"
  external set : ('a, 'b, 'c) t -> int -> 'a -> unit = "bigarray_set:1"
  external unsafe_get : ('a, 'b, 'c) t -> int -> 'a = "bigarray_unsafe_get:1"
  external unsafe_set : ('a, 'b, 'c) t -> int -> 'a -> unit = "bigarray_unsafe_set:1"

  let create kind layout dim = _create kind layout [| dim |]
  let dim array = (_view array).dim1
  let sub = _sub
  let slice (array : ('a, 'b, 'c) t) i : ('a, 'b, 'c) Array0.t = Array0._of_view (Slices.slice (_view array) [| i |])

  let init kind layout dim element_at =
    let made = create kind layout dim and first = _first_index layout in
    for i = first to first + dim - 1 do unsafe_set made i (element_at i) done;
    made

  let of_array kind layout items = init kind layout (Array.length items) (fun i -> items.(i - _first_index layout))
end

let _length_of_first rows = if Array.length rows = 0 then 0 else Array.length rows.(0)
let _all_have length rows = Array.for_all (fun row -> Array.length row = length) rows

module Array2 = struct
  include Common ()

  external get : ('a, 'b, 'c) t -> int -> int -> 'a = "bigarray_get:2"
  external set : ('a, 'b, 'c) t -> int -> int -> 'a -> unit = "bigarray_set:2"
  external unsafe_get : ('a, 'b, 'c) t -> int -> int -> 'a = "bigarray_unsafe_get:2"
  external unsafe_set : ('a, 'b, 'c) t -> int -> int -> 'a -> unit = "bigarray_unsafe_set:2"

  let create kind layout dim1 dim2 = _create kind layout [| dim1; dim2 |]
  let dim1 array = (_view array).dim1
  let dim2 array = (_view array).dim2
  let _slice (array : ('a, 'b, 'c) t) i : ('a, 'b, 'c) Array1.t = Array1._of_view (Slices.slice (_view array) [| i |])
  let sub_left (array : ('a, 'b, c_layout) t) first length = _sub array first length
  let sub_right (array : ('a, 'b, fortran_layout) t) first length = _sub array first length
  let slice_left (array : ('a, 'b, c_layout) t) i = _slice array i
  let slice_right (array : ('a, 'b, fortran_layout) t) j = _slice array j

  let init kind layout dim1 dim2 element_at =
    let made = create kind layout dim1 dim2 in
    let set i j = unsafe_set made i j (element_at i j) in
    if _is_fortran layout then for j = 1 to dim2 do for i = 1 to dim1 do set i j done done
    else for i = 0 to dim1 - 1 do for j = 0 to dim2 - 1 do set i j done done;
    made

  let of_array kind layout rows =
    let dim2 = _length_of_first rows and first = _first_index layout in
    if not (_all_have dim2 rows) then invalid_arg "Bigarray.Array2.of_array: non-rectangular data";
    init kind layout (Array.length rows) dim2 (fun i j -> rows.(i - first).(j - first))
end

module Array3 = struct
  include Common ()

  external get : ('a, 'b, 'c) t -> int -> int -> int -> 'a = "bigarray_get:3"
  external set : ('a, 'b, 'c) t -> int -> int -> int -> 'a -> unit = "bigarray_set:3"
  external unsafe_get : ('a, 'b, 'c) t -> int -> int -> int -> 'a = "bigarray_unsafe_get:3"
  external unsafe_set : ('a, 'b, 'c) t -> int -> int -> int -> 'a -> unit = "bigarray_unsafe_set:3"

  let create kind layout dim1 dim2 dim3 = _create kind layout [| dim1; dim2; dim3 |]
  let dim1 array = (_view array).dim1
  let dim2 array = (_view array).dim2
  let dim3 array = (_view array).dim3
  let _line (array : ('a, 'b, 'c) t) i j : ('a, 'b, 'c) Array1.t =
    Array1._of_view (Slices.slice (_view array) [| i; j |])
  let _plane (array : ('a, 'b, 'c) t) i : ('a, 'b, 'c) Array2.t = Array2._of_view (Slices.slice (_view array) [| i |])
  let sub_left (array : ('a, 'b, c_layout) t) first length = _sub array first length
  let sub_right (array : ('a, 'b, fortran_layout) t) first length = _sub array first length
  let slice_left_1 (array : ('a, 'b, c_layout) t) i j = _line array i j
  let slice_right_1 (array : ('a, 'b, fortran_layout) t) j k = _line array j k
  let slice_left_2 (array : ('a, 'b, c_layout) t) i = _plane array i
  let slice_right_2 (array : ('a, 'b, fortran_layout) t) k = _plane array k

  let init kind layout dim1 dim2 dim3 element_at =
    let made = create kind layout dim1 dim2 dim3 in
    let set i j k = unsafe_set made i j k (element_at i j k) in
    if _is_fortran layout then for k = 1 to dim3 do for j = 1 to dim2 do for i = 1 to dim1 do set i j k done done done
    else for i = 0 to dim1 - 1 do for j = 0 to dim2 - 1 do for k = 0 to dim3 - 1 do set i j k done done done;
    made

  let of_array kind layout planes =
    let dim2 = _length_of_first planes and first = _first_index layout in
    let dim3 = if dim2 = 0 then 0 else _length_of_first planes.(0) in
    if not (_all_have dim2 planes && Array.for_all (_all_have dim3) planes) then
      invalid_arg "Bigarray.Array3.of_array: non-cubic data";
    init kind layout (Array.length planes) dim2 dim3 (fun i j k -> planes.(i - first).(j - first).(k - first))
end

external genarray_of_array0 : ('a, 'b, 'c) Array0.t -> ('a, 'b, 'c) Genarray.t = "identity"
external genarray_of_array1 : ('a, 'b, 'c) Array1.t -> ('a, 'b, 'c) Genarray.t = "identity"
external genarray_of_array2 : ('a, 'b, 'c) Array2.t -> ('a, 'b, 'c) Genarray.t = "identity"
external genarray_of_array3 : ('a, 'b, 'c) Array3.t -> ('a, 'b, 'c) Genarray.t = "identity"

let _of_rank rank (array : ('a, 'b, 'c) Genarray.t) =
  if Genarray.num_dims array = rank then Genarray._view array
  else invalid_arg ("Bigarray.array" ^ string_of_int rank ^ "_of_genarray")

let array0_of_genarray (array : ('a, 'b, 'c) Genarray.t) : ('a, 'b, 'c) Array0.t = Array0._of_view (_of_rank 0 array)
let array1_of_genarray (array : ('a, 'b, 'c) Genarray.t) : ('a, 'b, 'c) Array1.t = Array1._of_view (_of_rank 1 array)
let array2_of_genarray (array : ('a, 'b, 'c) Genarray.t) : ('a, 'b, 'c) Array2.t = Array2._of_view (_of_rank 2 array)
let array3_of_genarray (array : ('a, 'b, 'c) Genarray.t) : ('a, 'b, 'c) Array3.t = Array3._of_view (_of_rank 3 array)

let reshape (array : ('a, 'b, 'c) Genarray.t) dims : ('a, 'b, 'c) Genarray.t =
  Genarray._of_view (Slices.reshape (Genarray._view array) (Array.copy dims))

let reshape_0 array = array0_of_genarray (reshape array [||])
let reshape_1 array dim = array1_of_genarray (reshape array [| dim |])
let reshape_2 array dim1 dim2 = array2_of_genarray (reshape array [| dim1; dim2 |])
let reshape_3 array dim1 dim2 dim3 = array3_of_genarray (reshape array [| dim1; dim2; dim3 |])

(* For Unix.map_file. The mapping is undone when the last view of it dies. *)
let _of_mapping (kind : ('a, 'b) kind) (layout : 'c layout) dims ~start ~length ~skip : ('a, 'b, 'c) Genarray.t =
  let storage = Views.mapped_storage start length in
  Genarray._of_view (Views.view storage (start + skip) (_number_of kind) (_first_index layout) (Array.copy dims))
