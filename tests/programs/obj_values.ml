(* What Obj shows of each sort of value, and values that are given types which they do not have. *)
exception Plain
exception Carrying of int * string

type point = { x : float; y : float }

let rec show v =
  let tag = Obj.tag v in
  if Obj.is_int v then string_of_int (Obj.obj v)
  else if tag = Obj.string_tag then Printf.sprintf "%S/%d" (Obj.obj v) (Obj.size v)
  else if tag = Obj.double_tag then string_of_float (Obj.obj v)
  else if tag = Obj.object_tag then "<" ^ Obj.obj (Obj.field v 0) ^ ">"
  else if tag = Obj.closure_tag || tag = Obj.lazy_tag then string_of_int tag
  else if tag = Obj.custom_tag || tag = Obj.abstract_tag then Printf.sprintf "%d/%d" tag (Obj.size v)
  else Printf.sprintf "%d(%s)" tag (String.concat " " (List.init (Obj.size v) (fun i -> show (Obj.field v i))))

let one = Sys.opaque_identity 1

let () =
  let forced = lazy (ref one) and table = Hashtbl.create 1 in
  Hashtbl.add table "key" 2.5;
  ignore (Lazy.force forced);
  print_endline (show (Obj.repr forced));
  List.iter (fun v -> print_endline (show v))
    Obj.[ repr Plain; repr (Carrying (1, "12345678")); repr (lazy (one + 1)); repr { x = 1.; y = 2. }; repr (`A, `B (1, 2));
          repr (1L, 2l, 3n); repr stdout; repr (Weak.create 3); repr table; repr [||]; repr (fun x -> x + one) ];
  let list = List.init 10 string_of_int in
  let cycle = ref (Obj.repr 0) in
  cycle := Obj.repr (cycle, Array.make 3 0.5);
  List.iter (fun v -> Printf.printf "%d " (Obj.reachable_words v)) Obj.[ repr one; repr list; repr (list, list); repr cycle ];
  let open Obj.Extension_constructor in
  Printf.printf "%s %d %b\n" (name (of_val (Carrying (1, "")))) (id (of_val Not_found))
    (id (of_val Plain) = id [%extension_constructor Plain]);
  let values = Obj.[ repr "a"; repr 1.5; repr (1, 2); repr 7; repr (Error 1); repr [| 1. |]; repr 2L ] in
  print_endline (String.concat " " (List.map show (List.sort compare values)))

let () =
  let block = Obj.new_block 1 2 and floats = Obj.new_block Obj.double_array_tag 2 in
  Obj.set_field block 1 (Obj.repr "set");
  Obj.set_double_field floats 0 1.5;
  Obj.set_field floats 1 (Obj.repr 2.5);
  let copy = Obj.with_tag 3 block and twin = Obj.dup floats in
  Obj.set_field copy 0 twin;
  Obj.set_double_field twin 0 (Obj.double_field floats 1);
  Gc.minor ();
  print_endline (show (Obj.repr (block, copy, floats, Obj.new_block 4 0)));
  (* Immutable data, changed behind the optimiser's back *)
  let rec append_to list tail = match list with [ _ ] -> Obj.set_field (Obj.repr list) 1 (Obj.repr tail) | _ -> append_to (List.tl list) tail in
  let short = [ one; 2 * one ] and pair = (one, one) and counter = ref 0 in
  append_to short (List.init 2 (( + ) 3));
  Obj.set_field (Obj.repr pair) 0 (Obj.repr 9);
  Gc.full_major ();
  let cells : int array = Obj.magic counter in
  for _ = 1 to 5 do incr counter; cells.(0) <- 2 * cells.(0) done;
  Printf.printf "%d %d %d\n" (List.fold_left ( + ) 0 short) (Sys.opaque_identity pair |> fst) !counter

(* Dummies, at types which the optimiser comes to know. *)
module Stack_of (Item : sig type t end) = struct
  let nothing : Item.t = Obj.magic (ref 0)
  let items : Item.t array = Array.make 300 (Obj.magic 0)
  let size = ref 0
  let push item = items.(!size) <- item; incr size
  let pop () = if !size = 0 then nothing else (decr size; let item = items.(!size) in items.(!size) <- Obj.magic 0; item)
  let drain visit = let rec next item = if item != nothing then (Gc.minor (); visit item; next (pop ())) in next (pop ())
end

module Floats = Stack_of (Float)
module Ints = Stack_of (Int)
module Wides = Stack_of (Int64)

let fold_after_first f items =
  let rec along is_first (previous : 'a * 'a) total = function
    | [] -> total
    | item :: rest -> along false (item, item) (if is_first then total else f total (fst previous)) rest
  in
  along true (Obj.magic ()) 0. items

let tabulate count f = let made = Array.make count (Obj.magic 0) in for i = 0 to count - 1 do made.(i) <- f i done; fun i -> made.(i)

let () =
  for i = 1 to 200 do Floats.push (float i /. 4.); Ints.push i; Wides.push (Int64.of_int i) done;
  let x = ref 0. and n = ref 0 and w = ref 0L and roots = tabulate 100 (fun i -> sqrt (float i)) in
  Floats.drain (fun item -> x := !x +. item);
  Ints.drain (fun item -> n := !n + item);
  Wides.drain (fun item -> w := Int64.add !w item);
  Printf.printf "%g %d %Ld %g %g\n" !x !n !w (roots 49 +. roots 81) (fold_after_first ( +. ) [ 1.; 2.; 4. ])

(* As Coq extracts a function whose type depends on a value. *)
type __ = Obj.t
let __ = let rec f _ = Obj.repr f in Obj.repr f
let rec sum_of count total : __ = if count = 0 then Obj.magic total else Obj.magic (fun x -> sum_of (count - 1) (total +. x))
let () = Printf.printf "%g %b\n" (Obj.magic sum_of 3 0. 1. 2. 3.5) (Obj.is_block (Obj.magic __ 1 2. "three"))
