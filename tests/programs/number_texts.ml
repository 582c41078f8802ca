(* Odd spellings of floats, odd sizes in formats, sizes that overflow, and the sign of a nan. *)
let attempt name work =
  Printf.printf "%s: %s\n" name (try work () with Invalid_argument why -> why)

let () =
  List.iter
    (fun text ->
       let shown = Option.fold ~none:"refused" ~some:(fun x -> Printf.sprintf "%Lx" (Int64.bits_of_float x)) in
       Printf.printf "%S: %s\n" text (shown (float_of_string_opt text)))
    [ "nan(12)"; "-NaN(0x1f)"; "nan()"; "nan(a_b)"; "nan("; "nan(a b)"; "nan(1)x"; "0x1p 3"; "0X1P\t-3"; "0x1p+ 3";
      " 0x1p3"; " 0x1p 3"; "0x1p "; "1e 3"; "1p 3"; "in_f"; "1,5" ]

let () =
  Printf.printf "[%.*f] [%*.*e] [%.*g] [%.*F]\n" (-2) 3.14159 (-12) (-1) 3.14159 (-1) 3.14159 (-2) 3.14159;
  Printf.printf "[%.*d] [%.*x] [%.*Ld] [%.*h]\n" (-4) 7 (-4) 255 (-3) 5L (-1) 3.14159;
  Printf.printf "[%#d] [%+#d] [% #d]\n" 12345 12345 12345;
  Format.printf "[%.*f]@." (-1) 0.25

let () =
  let three = Bytes.make 3 'x' and floats = Float.Array.make 3 0. in
  List.iter
    (fun (left, right) -> attempt "extend" (fun () -> string_of_int (Bytes.length (Bytes.extend three left right))))
    [ (0, max_int); (max_int, -max_int); (-max_int, max_int); (min_int, min_int); (min_int, max_int); (-4, 0) ];
  attempt "width" (fun () -> Printf.sprintf "%*s" (-max_int) "a");
  attempt "zeros" (fun () -> Printf.sprintf "%0*d" max_int 1);
  attempt "precision" (fun () -> Printf.sprintf "%.*d" max_int 1);
  attempt "places" (fun () -> Printf.sprintf "%.*f" max_int 1.);
  attempt "least width" (fun () -> Printf.sprintf "%*d" min_int 1);
  attempt "exponent" (fun () -> string_of_float (ldexp 1. ((1 lsl 32) + 3)));
  List.iter
    (fun work -> attempt "floats" (fun () -> work (); "done"))
    Float.Array.
      [ (fun () -> ignore (make max_int 0.)); (fun () -> ignore (init (-1) float));
        (fun () -> ignore (sub floats 1 max_int));
        (fun () -> fill floats max_int 1 0.); (fun () -> blit floats 0 floats max_int 1);
        (fun () -> iter2 (fun _ _ -> ()) floats (create 0)); (fun () -> ignore (map2 ( +. ) floats (create 0))) ]

let () =
  let minus_one = -1. and scale by x = by *. x in
  List.iter
    (fun x ->
       let y = Sys.opaque_identity 2. in
       List.iter (Printf.printf "%f ")
         [ x *. -1.; -1. *. x; x /. minus_one; scale (-1.) x; -0. -. x; 0. -. x; y +. -.x; y -. -.x; -.x +. y;
           -.(x *. 2.); -.x *. 2.; -.x *. -.y; -.x /. -.y; -.(x -. y); -.(y /. x); 2. /. -.x;
           abs_float x *. abs_float y; abs_float (x *. x); abs_float x /. abs_float y; x *. x; x *. float (-1);
           Float.fma x (-1.) y; Float.fma (-.x) (-.y) y; x *. (1. -. 2.); copysign x 1. *. y; fst (Float.min_max x y) ];
       print_newline ())
    [ float_of_string "nan"; float_of_string "-nan" ];
  Printf.printf "%Lx %f %f\n" (Int64.bits_of_float nan) (nan ** 0.) (hypot infinity nan)
