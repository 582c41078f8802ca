(* Every kind of data. What is mutable is shown as it was, as far as it was evaluated, and is not copied. *)
type point = { x : float; y : float }
type counter = { name : string; mutable count : int }
type shape = Rect of { w : int; h : int } | Cell of { mutable v : int }
type 'a nest = Flat | Nest of 'a * ('a * 'a) nest
type event = ..
type event += Key of char

exception Bad of int * string

module Hidden : sig
  type 'a t
  val make : 'a -> 'a t
  val get : 'a t -> 'a
end = struct
  type 'a t = Wrap of 'a * int
  let make v = Wrap (v, 0)
  let get (Wrap (v, _)) = v
end

let whole label v = let seen = observe label v in ignore (compare seen seen)

let () =
  whole "scalars" ('\n', -1.5, "é\"\t", Bytes.of_string "b", -1l, 2L, 3n, (), true);
  whole "arguments" (Some (-1.), Some (Bytes.of_string "b"), Some [ 1 ], Some (lazy 1));
  ignore (observe "point" { x = 1.; y = 2. }).y;
  let counter = { name = "clicks"; count = 1 } in
  let seen = observe "counter" counter in
  seen.count <- 2;
  Printf.printf "%b %d\n" (seen == counter) counter.count;
  let grid = [| [| 1.5 |]; [||] |] in
  Printf.printf "%b\n" (observe "grid" grid == grid);
  ignore (observe "cell" (ref (1 + counter.count, succ)));
  (match observe "inline" [ Rect { w = 1; h = 2 }; Cell { v = 3 } ] with [ Rect { h = 2; _ }; Cell _ ] -> () | _ -> ());
  whole "variants" [ `A; `B (1, `C) ];
  whole "exceptions" [ Not_found; Failure "no"; Bad (1, "x"); Exit ];
  whole "extension" (Key 'k');
  whole "nested" (Nest (1, Nest ((2, 3), Flat)));
  print_int (Hidden.get (observe "hidden" (Hidden.make 7)));
  ignore (observe "table" (Hashtbl.create 1));
  (try ignore (List.length (observe "raises" (1 :: 2 :: raise Exit))) with Exit -> ());
  print_newline ()
