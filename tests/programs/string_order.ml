(* Strings that differ before, at and after the end of their first word, and only by zeros. *)

let texts =
  [ ""; "\000"; "\000\000"; "a"; "a\000"; "a\000b"; "b"; "\255"; "ab"; "ba"; "abcdefg"; "abcdefg\000"; "abcdefgh";
    "abcdefg\255"; "abcdefgh\000"; "abcdefghi"; "abcdefghj"; "bbcdefgha" ]

let copy text = String.init (String.length text) (String.get text)

let kind = function
  | "" -> '0' | "a" -> '1' | "a\000" -> '2' | "abcdefg" -> '3' | "abcdefgh" -> '4' | "abcdefghi" -> '5'
  | _ -> '-'

let () =
  texts |> List.iter (fun (left : string) ->
      Printf.printf "%c " (kind (copy left));
      texts |> List.iter (fun right ->
          let right = copy right in
          assert ((left = right) = (String.compare left right = 0) && (left < right) = ([ left ] < [ right ]));
          print_char "<=>".[1 + compare left right]);
      print_newline ())
