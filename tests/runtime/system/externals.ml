(* OCaml's own primitives, and functions of libc and libm. *)
module Bits : sig
  external code : char -> int = "%identity"
  val get16 : string -> int -> int
end = struct
  external code : char -> int = "%identity"
  external get16 : string -> int -> int = "%caml_string_get16"
end

type colour = Red | Green
type cell = { mutable first : int; mutable second : string }

external rank : colour -> int = "%identity"
external get : 'a array -> int -> 'a = "%array_unsafe_get"
external checked : 'a array -> at:int -> 'a = "%array_safe_get"
external ( +! ) : int -> int -> int = "%addint"
external ( |>> ) : 'a -> ('a -> 'b) -> 'b = "%revapply"
external both : bool -> bool -> bool = "%sequand"
external left : 'a * 'b -> 'a = "%field0"
external first : cell -> int = "%field0"
external second : cell -> string = "%field1"
external order : int -> int -> int = "caml_int_compare"
external format_float : string -> float -> string = "caml_format_float"
external format_int : string -> int -> string = "caml_format_int"
external format_int32 : string -> int32 -> string = "caml_int32_format"
external hash : int -> int -> int -> 'a -> int = "caml_hash" [@@noalloc]
external swap : int32 -> int32 = "%bswap_int32"
external set64 : bytes -> int -> int64 -> unit = "%caml_bytes_set64"
external word_size : unit -> int = "%word_size"

let () =
  let cell = { first = 1; second = "a" } and buffer = Bytes.make 8 ' ' in
  let before = first cell in
  cell.first <- 2;
  cell.second <- "b";
  set64 buffer 0 0x6F6C6C6568L;
  Printf.printf "%d %d %d %g %d\n" (Bits.code 'A') (Bits.get16 "\001\002" 0) (rank Green) (get [| 1.5 |] 0) (word_size ());
  Printf.printf "%d %d %s %d\n" before (first cell) (second cell) (List.fold_left ( +! ) 0 [ 1; 2 ] |>> succ);
  Printf.printf "%b %d %d\n" (both false (failwith "evaluated")) (left (4, ())) (order 2 9);
  Printf.printf "%s %s %s\n" (format_float "%+09.2f" 3.14159) (format_int "%x" (-1)) (format_int32 "%u" (-1l));
  Printf.printf "%b %lx %S\n" (hash 10 100 0 "a" = Hashtbl.hash "a") (swap 0x01020304l) (Bytes.to_string buffer);
  try checked [| () |] ~at:1 with Invalid_argument message -> print_endline message

external cbrt : float -> float = "unused" "cbrt" [@@unboxed] [@@noalloc]
external exp : float -> float = "unused" "exp" "float"
external scale : (float [@unboxed]) -> by:(int [@untagged]) -> (float [@unboxed]) = "unused" "scalbln"
external abs32 : int32 -> int32 = "unused" "abs" [@@unboxed]
external atoi : string -> (int32 [@unboxed]) = "unused" "atoi"
external llabs : int64 -> int64 = "unused" "llabs" [@@unboxed]
external labs : nativeint -> nativeint = "unused" "labs" [@@unboxed]
external strlen : string -> (int [@untagged]) = "unused" "strlen" [@@noalloc]
external fill : bytes -> (int [@untagged]) -> (int [@untagged]) -> unit = "unused" "memset" [@@noalloc]
external split : (float [@unboxed]) -> float array -> (float [@unboxed]) = "unused" "modf" [@@noalloc]
external resolve : string -> (int [@untagged]) -> (int [@untagged]) = "unused" "realpath" [@@noalloc]
external puts : string -> unit = "puts" [@@noalloc]

let () =
  let buffer = Bytes.make 4 '.' and whole = [| 0. |] in
  fill buffer (Char.code 'x') 3;
  let fraction = split 2.75 whole in
  List.iter (Printf.printf "%g ") (List.map cbrt [ 8.; 27. ] @ [ exp 0.; Stdlib.exp 0.; scale ~by:3 1.5; fraction; whole.(0) ]);
  Printf.printf "\n%ld %ld %Ld %nd\n" (abs32 (-7l)) (atoi "-12") (llabs Int64.(succ min_int)) (labs (-3n));
  Printf.printf "%d %s\n" (strlen (String.make 8 'a')) (Bytes.to_string buffer);
  Printf.printf "the newest version takes a null buffer: %b\n" (resolve "/" 0 <> 0);
  flush stdout;
  puts "the buffer of C is flushed too"
