(** Values seen without their types, as OCaml lays them out. See [the page on memory](memory.md#obj). *)

(* An exception, a lazy value, an object, a hash table's cell and a few others have another layout here (see
   frontend/core/ir.py), which these functions hide. *)

type t

external repr : 'a -> t = "retype"
external obj : t -> 'a = "retype"
external magic : 'a -> 'b = "magic"
external is_int : t -> bool = "is_int"

let is_block value = not (is_int value)
let first_non_constant_constructor_tag = 0
let last_non_constant_constructor_tag = 245
let lazy_tag = 246
let closure_tag = 247
let object_tag = 248
let infix_tag = 249
let forward_tag = 250
let no_scan_tag = 251
let abstract_tag = 251
let string_tag = 252
let double_tag = 253
let double_array_tag = 254
let custom_tag = 255
let final_tag = custom_tag
let int_tag = 1000
let out_of_heap_tag = 1001
let unaligned_tag = 1002

external _own_tag : t -> int = "tag"
external _own_size : t -> int = "size"
external _own_field : t -> int -> t = "field_at"
external _patch_field : t -> int -> t -> bool = "patch_field"
external _retag : t -> int -> t = "retag"
external _duplicate : t -> t = "duplicate"
external _new_constructor : t -> t -> t = "block:248"
external _new_array : int -> 'a -> 'a array = "array_make"
external _as_value : 'a -> t = "identity"
external _of_value : t -> 'a = "identity"

type _sort =
  | Plain | Floats | Cell | Constructor | Exception | Object | Suspension | Text | Box | Custom | Weak | Closure

let _sort_of block =
  match _own_tag block with
  | tag when tag < Ending.lazy_tag -> Plain
  | tag when tag = Ending.lazy_tag -> Suspension
  | tag when tag = Ending.flat_tag || tag = Ending.boxed_floats_tag -> Floats
  | tag when tag = object_tag -> if _own_size block = 2 then Constructor else Exception
  | tag when tag = Ending.cell_tag -> Cell
  | tag when tag = Ending.keyed_tag ->
    if Serial.is_object (_of_value block) then Object else if is_int (_own_field block 0) then Custom else Plain
  | tag when tag = Ending.string_tag -> Text
  | tag when tag = Ending.float_tag -> Box
  | tag when tag = Ending.weak_tag -> Weak
  | tag -> if tag > Ending.weak_tag then Closure else Custom

let _is_forced block = Suspensions.is_val (_of_value block)

let tag value =
  if is_int value then int_tag
  else
    match _sort_of value with
    | Plain -> if _own_tag value = Ending.keyed_tag then 0 else _own_tag value
    | Cell | Exception -> 0
    | Floats -> double_array_tag
    | Constructor | Object -> object_tag
    | Suspension -> if _is_forced value then forward_tag else lazy_tag
    | Text -> string_tag
    | Box -> double_tag
    | Custom -> custom_tag
    | Weak -> abstract_tag
    | Closure -> closure_tag

let size block =
  if is_int block then invalid_arg "Obj.size";
  match _sort_of block with
  | Plain | Floats | Constructor | Object -> _own_size block
  | Cell | Exception -> _own_size block - 1
  | Suspension | Box -> 1
  | Text -> (String.length (_of_value block) / 8) + 1
  | Custom when _own_tag block = Ending.bigarray_tag -> 5 + Array.length (_of_value block : Views.t).dims
  | Custom | Closure -> 2
  | Weak -> _own_size block + 1

let _constructor_of block = _new_constructor (_own_field block 0) (_own_field block 1)
let _sort_with caller block i = if i < 0 || i >= size block then invalid_arg caller else _sort_of block

(* What is no value, such as a closure's code or a word of a string, is given as 0. *)
let field block i =
  match _sort_with "Obj.field" block i with
  | Floats when _own_tag block = Ending.flat_tag -> repr (Array.unsafe_get (_of_value block) i : float)
  | Plain | Cell | Floats -> _own_field block i
  | Constructor | Object -> _own_field block (if i < 2 then 1 - i else i)
  | Exception -> if i = 0 then _constructor_of block else _own_field block (i + 1)
  | Suspension -> if _is_forced block then Suspensions.force (_of_value block) else repr (fun () -> ())
  | Text | Box | Custom | Weak | Closure -> repr 0

let set_field block i value =
  let patch i = if not (_patch_field block i value) then invalid_arg "Obj.set_field: constant" in
  match _sort_with "Obj.set_field" block i with
  | Floats when _own_tag block = Ending.flat_tag && tag value = double_tag ->
    Array.unsafe_set (_of_value block) i (obj value : float)
  | Floats when tag value = double_tag -> patch i
  | Plain | Cell -> patch i
  | Object when i >= 2 -> patch i
  | Exception when i > 0 -> patch (i + 1)
  | _ -> invalid_arg "Obj.set_field"

let double_field block i : float = obj (if tag block = double_tag then block else field block i)
let set_double_field block i (number : float) = set_field block i (repr number)

let new_block tag size =
  if size < 0 || size > Array._max_length then raise Out_of_memory
  else if tag >= 0 && tag <= last_non_constant_constructor_tag then _retag (_as_value (_new_array size (repr 0))) tag
  else if tag = double_array_tag then repr (Array.make size 0.)
  else if tag = double_tag && size = 1 then repr 0.
  else if tag = string_tag && size > 0 then repr (Bytes.make ((8 * size) - 1) '\000')
  else invalid_arg "Obj.new_block"

let dup value =
  if is_int value then value
  else
    match _sort_of value with
    | Plain | Floats | Cell | Constructor | Exception | Object -> _duplicate value
    | Text -> repr (Bytes.copy (obj value))
    | Suspension | Box | Custom | Weak | Closure -> value

let with_tag new_tag block =
  let is_plain tag = tag >= 0 && tag <= last_non_constant_constructor_tag in
  if new_tag = tag block then dup block
  else if is_plain new_tag && is_block block && is_plain (_own_tag block) then _retag (_duplicate block) new_tag
  else invalid_arg "Obj.with_tag"

(* What a closure has captured is not counted. *)
let reachable_words value =
  let seen = Serial.start_walk () in
  let rec parts block i later =
    match _sort_of block with
    | (Plain | Cell | Exception | Constructor | Object) when i < _own_size block ->
      parts block (i + 1) (_own_field block i :: later)
    | Suspension when _is_forced block -> field block 0 :: later
    | _ -> later
  in
  let rec count total = function
    | [] -> total
    | value :: later when is_int value || size value = 0 || Serial.distance_back seen (_of_value value) > 0 ->
      count total later
    | block :: later -> count (total + 1 + size block) (parts block 0 later)
  in
  count 0 [ value ]

module Extension_constructor = struct
  type t = extension_constructor

  let of_val value : t =
    let block = repr value in
    if is_int block || _own_tag block <> object_tag then invalid_arg "Obj.extension_constructor"
    else obj (if _own_size block = 2 then block else _constructor_of block)

  let id (constructor : t) : int = obj (_own_field (_as_value constructor) 0)
  let name (constructor : t) : string = obj (_own_field (_as_value constructor) 1)
end

let extension_constructor = Extension_constructor.of_val
let extension_name = Extension_constructor.name
let extension_id = Extension_constructor.id
let marshal (value : t) = Marshal.to_bytes value []
let unmarshal bytes first : t * int = (Marshal.from_bytes bytes first, first + Marshal.total_size bytes first)

module Ephemeron = struct
  type obj_t = t

  open Lifetimes.Many_keys ()

  type _typed = (obj_t, obj_t) t
  type t = { _weak : unit } (* stands for a weak block *)

  external _typed : t -> _typed = "identity"

  let create keys : t = _of_value (_as_value (create keys))
  let length e = _own_size (_as_value (_typed e)) - 1
  let get_key e i = get_key (_typed e) i
  let get_key_copy e i = get_key_copy (_typed e) i
  let set_key e i key = set_key (_typed e) i key
  let unset_key e i = unset_key (_typed e) i
  let check_key e i = check_key (_typed e) i
  let blit_key source first target position count = blit_key (_typed source) first (_typed target) position count
  let get_data e = get_data (_typed e)
  let get_data_copy e = get_data_copy (_typed e)
  let set_data e data = set_data (_typed e) data
  let unset_data e = unset_data (_typed e)
  let check_data e = check_data (_typed e)
  let blit_data source target = blit_data (_typed source) (_typed target)
  let max_ephe_length = Lifetimes.most_keys
end
