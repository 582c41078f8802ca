(* Values of OCaml 5: digests, and text in UTF-8 and UTF-16. *)
let attempt work = try work () with Invalid_argument why -> print_endline why

module Try (D : Digest.S) = struct
  let () =
    List.iter (fun size -> print_endline (D.to_hex (D.string (String.init size (fun i -> Char.chr (i land 255))))))
      [ 0; 3; 127; 128; 129; 256 ];
    let digest = D.substring "xabcx" 1 3 in
    Printf.printf "%d %b\n" D.hash_length (D.equal (D.string "abc") (D.of_hex (D.to_hex digest)));
    attempt (fun () -> ignore (D.of_hex "12"));
    attempt (fun () -> ignore (D.to_hex "12"));
    attempt (fun () -> ignore (D.substring "12" 1 2))
end

module _ = Try (Digest.MD5)
module _ = Try (Digest.BLAKE128)
module _ = Try (Digest.BLAKE256)
module _ = Try (Digest.BLAKE512)

let () = attempt (fun () -> ignore (Digest.of_hex "z"))

let () =
  let write set =
    List.iter
      (fun (first, code) ->
         let bytes = Bytes.make 4 '.' in
         match set bytes first (Uchar.of_int code) with
         | count -> Printf.printf "%d %S " count (Bytes.to_string bytes)
         | exception Invalid_argument why -> Printf.printf "%s " why)
      [ (0, 0x41); (1, 0xE9); (0, 0x20AC); (2, 0x20AC); (0, 0x1F42B); (1, 0x1F42B); (3, 0x41); (4, 0x41); (-1, 0x41) ];
    print_newline ()
  in
  List.iter write Bytes.[ set_utf_8_uchar; set_utf_16be_uchar; set_utf_16le_uchar ]

let () =
  let show decoded =
    Uchar.(Printf.printf "%X/%d " (to_int (utf_decode_uchar decoded)) (utf_decode_length decoded))
  in
  List.iter
    (fun text ->
       attempt (fun () -> show (String.get_utf_16be_uchar text 0); show (String.get_utf_16le_uchar text 0));
       Printf.printf "%b %b\n" (String.is_valid_utf_16be text) (String.is_valid_utf_16le text))
    [ ""; "a"; "\000a"; "\xD8\x3D\xDC\x2B"; "\xD8\x3D"; "\xD8\x3D\xDC"; "\xDC\x2B\xD8\x3D"; "\xD8\x3D\000a" ]

let () =
  Printf.printf "%Lx %Lx\n" (Int64.bits_of_float Float.quiet_nan) (Int64.bits_of_float Float.signaling_nan);
  Printf.printf "%d %b\n%!" (Uchar.seeded_hash 3 Uchar.bom) (Out_channel.is_binary_mode stdout);
  Format.pp_print_substring ~pos:1 ~len:2 (Format.get_std_formatter ()) "abcd";
  Format.print_newline ()
