(* Weak blocks and finalisers, below Weak, Ephemeron and Gc. runtime/gc/weak.py has the rules.

   A program that reaches [create] or [watch] is compiled so that its values die when OCaml's would. *)

open Ending

(* Field 0 is the data, and the keys follow. *)
type block

external new_block : int -> block = "weak_create"
external field_count : block -> int = "size"
external field_or : block -> int -> value -> value = "weak_get"
external set : block -> int -> 'a -> unit = "weak_set"
external unset : block -> int -> unit = "weak_clear"
external as_value : 'a -> value = "identity"
external of_value : value -> 'a = "identity"
external duplicate : value -> value = "duplicate"

let most_keys = 18014398509481981
let create caller keys = if keys < 0 || keys > most_keys then invalid_arg caller else new_block (keys + 1)
let length block = field_count block - 1
let key caller block i = if i < 0 || i >= length block then invalid_arg caller else i + 1
let absent = as_value (ref ())
let check block field = field_or block field absent != absent
let get block field = let found = field_or block field absent in if found == absent then None else Some (of_value found)
let put block field = function Some value -> set block field value | None -> unset block field

(* What cannot be changed, or has an identity of its own, stands for itself. *)
let shallow_copy value =
  if is_int value then value
  else if tag value = string_tag then as_value (Text.from (of_value value) 0)
  else if (tag value < lazy_tag || tag value = flat_tag || tag value = boxed_floats_tag) && size value > 0 then
    duplicate value
  else value

let get_copy block field = match get block field with Some value -> Some (of_value (shallow_copy value)) | None -> None
let copy_field source from target into = put target into (get source from : value option)

let blit caller source first target position count =
  if not (Text.is_range (length source) first count && Text.is_range (length target) position count) then
    invalid_arg caller;
  let copy i = copy_field source (first + i) target (position + i) in
  if position < first then for i = 1 to count do copy i done else for i = count downto 1 do copy i done

(* Ephemeron.Kn and Obj.Ephemeron *)
module Many_keys () = struct
  type ('k, 'd) t = { _weak : unit } (* stands for a weak block *)

  external _block : ('k, 'd) t -> block = "identity"
  external _of_block : block -> ('k, 'd) t = "identity"

  let create keys : ('k, 'd) t = _of_block (create "Obj.Ephemeron.create" keys)
  let _key caller e i = key caller (_block e) i
  let get_key (e : ('k, 'd) t) i : 'k option = get (_block e) (_key "Obj.Ephemeron.get_key" e i)
  let get_key_copy (e : ('k, 'd) t) i : 'k option = get_copy (_block e) (_key "Obj.Ephemeron.get_key_copy" e i)
  let set_key (e : ('k, 'd) t) i (key : 'k) = set (_block e) (_key "Obj.Ephemeron.set_key" e i) key
  let unset_key e i = unset (_block e) (_key "Obj.Ephemeron.unset_key" e i)
  let check_key e i = check (_block e) (_key "Obj.Ephemeron.check_key" e i)

  let blit_key (source : ('k, _) t) first (target : ('k, _) t) position count =
    blit "Obj.Ephemeron.blit_key" (_block source) first (_block target) position count

  let get_data (e : ('k, 'd) t) : 'd option = get (_block e) 0
  let get_data_copy (e : ('k, 'd) t) : 'd option = get_copy (_block e) 0
  let set_data (e : ('k, 'd) t) (data : 'd) = set (_block e) 0 data
  let unset_data e = unset (_block e) 0
  let check_data e = check (_block e) 0
  let blit_data (source : ('k, 'd) t) (target : ('k, 'd) t) = copy_field (_block source) 0 (_block target) 0
end

(* Finalisers *)

type due = { mutable finaliser : value -> unit; mutable argument : value }

external add_watch : 'a -> ('b -> unit) -> bool -> unit = "watch"
external take_next : due -> bool = "next_finaliser"

(* One finaliser does not interrupt another, unless that one has called [Gc.finalise_release]. *)
let is_finalising = ref false

let rec run_finalisers () =
  let due = { finaliser = (fun _ -> ()); argument = absent } in
  if (not !is_finalising) && take_next due then begin
    is_finalising := true;
    (try due.finaliser due.argument with raised -> is_finalising := false; raise raised);
    is_finalising := false;
    run_finalisers ()
  end

let watch ~resurrects finaliser watched =
  let value = as_value watched in
  if is_int value || tag value = float_tag || tag value = lazy_tag then invalid_arg "Gc.finalise";
  Pending.on_finalisers run_finalisers;
  add_watch value finaliser resurrects
