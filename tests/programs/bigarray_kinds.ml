(* Every kind and layout of bigarray: views, errors, order, hashes and marshalled bytes. *)
open Bigarray

let attempt f = try ignore (f ()); print_endline "accepted" with e -> print_endline (Printexc.to_string e)
let hex text = String.concat "" (List.map (fun c -> Printf.sprintf "%02x" (Char.code c)) (List.of_seq (String.to_seq text)))
let vector kind items = Array1.of_array kind c_layout items

let describe show kind items =
  let a = vector kind items in
  let saved = Marshal.to_string a [] in
  let back = Marshal.from_string saved 0 and other = Array1.create kind c_layout (Array1.dim a) in
  Array1.fill other a.{0};
  for i = 0 to Array1.dim a - 1 do print_string (show back.{i} ^ " ") done;
  Printf.printf "| %d bytes, hash %d, %b %d\n%s\n" (Array1.size_in_bytes a) (Hashtbl.hash a) (a = back) (compare a other)
    (hex (String.sub saved 4 (String.length saved - 4)))

let () =
  let z { Complex.re; im } = Printf.sprintf "%.9g%+.9gi" re im and f = Printf.sprintf "%.9g" in
  let ints = [| 1; -2; 200; 70000; -129 |] and zs = Complex.[| { re = 0.1; im = -0. }; i |] in
  describe string_of_int int8_signed ints;
  describe string_of_int int8_unsigned ints;
  describe string_of_int int16_signed ints;
  describe string_of_int int16_unsigned ints;
  describe string_of_int int ints;
  describe string_of_int int [| max_int; min_int |];
  describe Char.escaped char [| 'a'; '\255' |];
  describe Int32.to_string int32 [| Int32.min_int; -1l; 5l |];
  describe Int64.to_string int64 [| Int64.max_int; -1L |];
  describe Nativeint.to_string nativeint [| -3n; 4n |];
  describe Nativeint.to_string nativeint [| Nativeint.min_int; 4n |];
  describe f float32 [| 0.1; 1e60; -0. |];
  describe f float64 [| 0.1; neg_infinity; -0. |];
  describe z complex32 zs;
  describe z complex64 zs;
  let long kind f = Hashtbl.hash (Array1.init kind c_layout 300 f) in
  Printf.printf "%d %d %d %d\n" (long int8_signed succ) (long int succ) (long float32 float) (long int64 Int64.of_int);
  let nans = vector float32 [| nan |] in
  Printf.printf "%b %d %d\n" (nans = nans) (compare nans (vector float32 [| 0. |])) (Hashtbl.hash (1, nans))

(* The same accesses where the kind and the layout are known. *)
let () =
  let a = Array2.create int16_signed fortran_layout 2 3 and b = Array3.create int32 fortran_layout 2 3 4 in
  let c = Array3.create complex32 c_layout 2 1 2 and d = Array1.create nativeint fortran_layout 2 in
  for i = 1 to 2 do
    d.{i} <- Nativeint.of_int (-i);
    for j = 1 to 3 do
      a.{i, j} <- (i * 20000) + j;
      for k = 1 to 4 do b.{i, j, k} <- Int32.of_int (-(i * 100) - (j * 10) - k) done
    done
  done;
  Array3.fill c Complex.one;
  Array3.unsafe_set c 1 0 1 Complex.i;
  let flat = reshape_1 (genarray_of_array3 b) 24 and line = Array3.slice_right_1 b 2 3 in
  Printf.printf "%d %d %ld %ld %ld %ld %g %g %nd\n" a.{2, 3} (Array2.unsafe_get a 1 2) flat.{2} flat.{24} line.{2}
    (Array3.slice_right_2 (Array3.sub_right b 2 2) 2).{1, 3} c.{1, 0, 1}.im c.{1, 0, 0}.re (Array1.unsafe_get d 2);
  Printf.printf "%ld %ld\n" (Array3.change_layout b c_layout).{3, 0, 1} (Array0.get (Array1.slice flat 5));
  List.iter attempt
    [ (fun () -> a.{0, 1}); (fun () -> a.{1, 4}); (fun () -> a.{min_int, 1}); (fun () -> Int32.to_int b.{1, 1, 5}) ];
  Array1.blit (Array1.sub flat 1 4) (Array1.sub flat 2 4);
  for i = 1 to 6 do Printf.printf "%ld " flat.{i} done;
  let pair : (int, int16_signed_elt, fortran_layout) Array2.t * (int, int16_signed_elt, fortran_layout) Array2.t =
    Marshal.from_string (Marshal.to_string (a, a) []) 0
  in
  Printf.printf "%b %d\n" (fst pair == snd pair) (fst pair).{2, 1}

let () =
  let numbered layout dims = Genarray.init int layout dims (Array.fold_left (fun n i -> (10 * n) + i) 0) in
  let c = numbered c_layout [| 2; 3; 1; 2 |] and f = numbered fortran_layout [| 2; 3; 1; 2 |] in
  c.{1, 1, 0, 1} <- -1;
  Printf.printf "%d %d %d %d\n" c.{1, 2, 0, 1} f.{2, 3, 1, 2} (Genarray.get (Genarray.slice_left c [| 1; 1 |]) [| 0; 1 |])
    (Genarray.get (Genarray.slice_right (Genarray.sub_right f 2 1) [| 1; 1 |]) [| 2; 3 |]);
  let zeros dims = let made = Genarray.create int c_layout dims in Genarray.fill made 0; made in
  List.iter
    (fun (x, y) -> Printf.printf "%d " (compare (zeros x) (zeros y)))
    [ ([| 1 |], [| 1; 1 |]); ([| 1 |], [| 2 |]); ([| 1; 3 |], [| 2; 1 |]); ([||], [||]); ([| 0 |], [| 0 |]) ];
  print_endline (hex (Marshal.to_string (zeros [| 0; 70000 |]) []));
  let ( ! ) f = attempt f in
  !(fun () -> zeros [| -1 |]);
  !(fun () -> zeros (Array.make 17 1));
  !(fun () -> zeros [| max_int; 4 |]);
  !(fun () -> zeros [| 1 lsl 50 |]);
  !(fun () -> Genarray.get c [| 1 |]);
  !(fun () -> Genarray.set c [| 1 |] 0);
  !(fun () -> Genarray.nth_dim c 4);
  !(fun () -> Genarray.sub_left c 1 2);
  !(fun () -> Genarray.sub_left c 2 0);
  !(fun () -> Genarray.sub_right f 0 1);
  !(fun () -> Genarray.slice_left c [| 0; 0; 0; 0; 0 |]);
  !(fun () -> Genarray.slice_left c [| 2 |]);
  !(fun () -> Genarray.blit c (zeros [| 12 |]));
  !(fun () -> reshape c [| 5 |]);
  !(fun () -> reshape c [| -2; -6 |]);
  !(fun () -> array2_of_genarray c);
  !(fun () -> Array2.of_array int c_layout [| [| 1 |]; [||] |]);
  !(fun () -> Array3.of_array int c_layout [| [| [| 1 |] |]; [| [||] |] |])

(* A view keeps its storage, while much other storage comes and goes. *)
let () =
  let rows = List.init 40 (fun i -> let m = Array2.create float64 c_layout 100 1000 in Array2.fill m (float i); Array2.slice_left m 99) in
  let kept = List.filteri (fun i _ -> i mod 13 = 0) rows in
  for _ = 1 to 40 do Array1.fill (Array1.create char c_layout 800_000) 'x' done;
  Gc.full_major ();
  List.iter (fun row -> Printf.printf "%g " row.{999}) kept
