(** Objects and classes at run time. The compiler writes the calls of these functions. *)

(* An object is a block: its number, its table of methods, and then its slots. A method is a function whose first
   parameter is the object, and its place in every table is the number that the compiler gave to its name.

   A class is a function that adds its members to a table, and gives back its constructor. A subclass calls it again
   with its own table, so each class has its own layout, and a parent need not be known when its subclass is compiled.
   A constructor takes the object that a subclass is making, or else 0, and then the parameters of the class. *)

type value
type block = Block of value (* so that the optimiser knows it for no float *)
type code = block -> value
type cell = { mutable code : code }
type unboxed = { mutable number : float }

external opaque : 'a -> 'a = "opaque"
external make : int -> int -> block = "array_make"
external retag : block -> int -> block = "retag"
external duplicate : 'a -> 'a = "duplicate"
external field : block -> int -> 'a = "field_at"
external set_field : block -> int -> 'a -> unit = "set_field_at"
external is_int : 'a -> bool = "is_int"
external new_array : int -> 'a -> 'a array = "array_make"
external length : 'a array -> int = "array_length"
external get : 'a array -> int -> 'a = "array_unsafe_get"
external set : 'a array -> int -> 'a -> unit = "array_unsafe_set"
external blit : 'a array -> int -> 'a array -> int -> int -> unit = "array_blit"

let keyed_tag = 249 (* so an object is compared and hashed by its number alone *)
let number_field = 0
let table_field = 1
let unboxed_field = 0 (* of a table; the numbers of methods begin at 1 *)

(* The array itself if it has that index, and else a longer copy. *)
let with_index array index =
  if index < length array then array
  else begin
    let longer = new_array (index + 1 + length array) None in
    blit array 0 longer 0 (length array);
    longer
  end

(* Filling a table *)

(* What a class and all its ancestors share. *)
type layout = {
  mutable size : int;
  mutable unboxed : int list; (* slots *)
  mutable initializers : cell list; (* the last first *)
  mutable private_tables : (block * cell option array) list;
  mutable template : block; (* a blank object *)
}

(* The members that one of them can see. What a class type hides is in the parent's scope alone, so a subclass may use
   the same name for something else. *)
type scope = {
  layout : layout;
  mutable methods : cell option array;
  subclass : scope option; (* set if this is a parent's *)
  shown : string array; (* the variables that it shares with that *)
  mutable variables : (string * int) list;
}

let undefined _ = raise (Invalid_argument "an object is made before its class is defined")

let new_scope () =
  let layout = { size = 2; unboxed = []; initializers = []; private_tables = []; template = make 0 0 } in
  { layout; methods = [||]; subclass = None; shown = [||]; variables = [] }

let method_cell scope number =
  scope.methods <- with_index scope.methods number;
  match get scope.methods number with
  | Some cell -> cell
  | None ->
    let cell = { code = undefined } in
    set scope.methods number (Some cell);
    cell

let define scope numbers (codes : code array) =
  for i = 0 to length numbers - 1 do (method_cell scope (get numbers i)).code <- get codes i done

let add_initializer scope numbers =
  scope.layout.initializers <- method_cell scope (get numbers 0) :: scope.layout.initializers;
  scope

let reserve scope count =
  let first = scope.layout.size in
  scope.layout.size <- first + count;
  first

(* The slot of an unboxed float is negated. It holds a block that is changed in place, so a write allocates nothing. *)
let rec variable_slot scope (name : string) is_unboxed =
  let rec find = function
    | (other, slot) :: rest -> if other = name then slot else find rest
    | [] ->
      let index = reserve scope 1 in
      let slot = if is_unboxed then -index else index in
      if is_unboxed then scope.layout.unboxed <- index :: scope.layout.unboxed;
      scope.variables <- (name, slot) :: scope.variables;
      slot
  in
  let rec is_shown i = i < length scope.shown && (get scope.shown i = name || is_shown (i + 1)) in
  match scope.subclass with
  | Some subclass when is_shown 0 -> variable_slot subclass name is_unboxed
  | _ -> find scope.variables

(* The scope of a parent, which shares just these members. *)
let narrow scope numbers shown =
  let inner = { scope with methods = [||]; subclass = Some scope; shown; variables = [] } in
  for i = 0 to length numbers - 1 do
    let number = get numbers i in
    inner.methods <- with_index inner.methods number;
    set inner.methods number (Some (method_cell scope number))
  done;
  inner

let copy_codes table cells =
  for number = 1 to length cells - 1 do
    match get cells number with Some cell -> set_field table number cell.code | None -> ()
  done

(* The methods as they are now. *)
let method_table scope =
  let table = retag (make (length scope.methods + 1) 0) keyed_tag in
  set_field table unboxed_field scope.layout.unboxed;
  copy_codes table scope.methods;
  table

(* Some methods as they will be, once every subclass has had its say. *)
let private_table scope numbers =
  for i = 0 to length numbers - 1 do ignore (method_cell scope (get numbers i)) done;
  let table = make (length scope.methods) 0 in
  scope.layout.private_tables <- (table, scope.methods) :: scope.layout.private_tables;
  table

let seal scope =
  let template = retag (make scope.layout.size 0) keyed_tag in
  set_field template table_field (method_table scope);
  let rec add = function [] -> () | index :: rest -> set_field template index { number = 0. }; add rest in
  add scope.layout.unboxed;
  let rec complete = function [] -> () | (table, cells) :: rest -> copy_codes table cells; complete rest in
  complete scope.layout.private_tables;
  scope.layout.template <- template

(* The table of a class that the compiler has laid out. *)
let table_of unboxed numbers codes =
  let scope = new_scope () in
  scope.layout.unboxed <- unboxed;
  define scope numbers codes;
  method_table scope

(* Classes *)

type class_ = { add_to : scope -> code; constructor : code }

let class_of add_to constructor = { add_to; constructor }
let add_class scope class_ = class_.add_to scope
let constructor class_ = class_.constructor

let build add_to : code =
  let scope = new_scope () in
  let constructor = add_to scope in
  seal scope;
  constructor

(* For the constructor of a class that its own group uses. *)
let new_cell () = { code = undefined }
let fill cell code = cell.code <- code
let contents cell = cell.code

(* Tables, and what else is worked out only for the first object that each place in the program makes. *)
let plans : block option array ref = ref [||]

let keep_plan site make =
  let plan = make () in
  let known = with_index !plans site in
  set known site (Some plan);
  plans := known;
  plan

let plan site make =
  let known = !plans in
  match if site < length known then get known site else None with
  | Some plan -> plan
  | None -> opaque keep_plan site make (* which is then not inlined *)

(* Objects *)

let id (object_ : block) : int = field object_ number_field

let copy (original : block) =
  let made = duplicate original in
  set_field made number_field (_unique_number ());
  let rec unshare = function
    | [] -> ()
    | index :: rest -> set_field made index { number = (field made index).number }; unshare rest
  in
  unshare (field (field made table_field) unboxed_field);
  made

let start scope given = if is_int given then copy scope.layout.template else given

let finish scope (given : block) made =
  let rec run = function [] -> () | cell :: earlier -> run earlier; ignore (cell.code made) in
  if is_int given then run scope.layout.initializers;
  made

let get_float object_ slot : float = if slot < 0 then (field object_ (-slot)).number else field object_ slot

let set_float object_ slot (number : float) =
  if slot < 0 then (field object_ (-slot)).number <- number else set_field object_ slot number

external reinterpret : 'a -> 'b = "retype"

(* For a variable whose type is a parameter of the class, which a subclass may have made float. *)
let get_any object_ slot = if slot < 0 then reinterpret (get_float object_ slot) else field object_ slot
let set_any object_ slot value = if slot < 0 then set_float object_ slot (reinterpret value) else set_field object_ slot value
