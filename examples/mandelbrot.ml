(* The Mandelbrot set in characters: unboxed floats and tail recursion. *)

let shades = " .:-=+*#%"

let escape_time re im =
  let rec iterate x y steps =
    if steps = 200 || (x *. x) +. (y *. y) > 4. then steps
    else iterate ((x *. x) -. (y *. y) +. re) ((2. *. x *. y) +. im) (steps + 1)
  in
  iterate 0. 0. 0

let () =
  for row = -9 to 9 do
    String.init 64 (fun column ->
        match escape_time ((float column /. 22.) -. 2.1) (float row /. 8.) with
        | 200 -> '@'
        | steps -> shades.[min (steps / 2) (String.length shades - 1)])
    |> print_endline
  done
