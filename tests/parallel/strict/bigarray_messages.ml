(* Bigarrays and weak arrays go to another process and back. Views of one storage still share it there. *)
open Bigarray

let grid = Array2.init float64 c_layout 3 4 (fun y x -> float ((10 * y) + x))
let row = Array2.slice_left grid 2
let name = String.make 2 'n'
let names = Weak.create 2

let work scale =
  row.{1} <- scale;
  Gc.full_major ();
  let reply = Array1.of_array int16_signed fortran_layout [| truncate grid.{2, 1}; truncate row.{3} |] in
  (Array1.sub reply 1 2, Weak.get names 1 = Some name && not (Weak.check names 0))

let () =
  Weak.set names 1 (Some name);
  let replies = Eden.map_par work [ 5.; -7. ] in
  Gc.full_major ();
  List.iter (fun (reply, has_name) -> Printf.printf "%d %d %b\n" reply.{1} reply.{2} has_name) replies
