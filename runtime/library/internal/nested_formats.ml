(* Formats that are known only at run time: those that Scanf reads, and the arguments of `%(...%)` and `%{...%}`.

   Such a format is interpreted. It may stand for another if both have the same signature, which lists the types that
   they take: that of "%5x items: %s" is "%i%s". *)

open Stdlib
open Conversions

external erase : 'a -> Ending.value = "opaque"
external assume : Ending.value -> 'a = "opaque"

type part = Plain of string | Conversion of Conversions.t

let parts_of format =
  let quoted = Formats.quoted_string and size = String.length format in
  let refuse i reason =
    failwith ("invalid format " ^ quoted format ^ ": at character number " ^ string_of_int i ^ ", " ^ reason)
  in
  let conversion_at percent =
    let ({ is_kept; width; precision; letter; stop; _ } as conversion) =
      try read format (percent + 1) with Invalid_argument _ -> refuse size "unexpected end of format"
    in
    let clash mark other =
      let shown = quoted (Text.sub format percent (stop - percent)) in
      refuse percent ("'" ^ mark ^ "' is incompatible with '" ^ Text.make 1 other ^ "' in sub-format " ^ shown)
    in
    if not (String.contains "diuxXolnLNfeEgGhHFsScCbB[atr!,%@({" letter) then
      refuse (stop - 1) ("invalid conversion \"%" ^ Text.make 1 letter ^ "\"");
    if (letter = '(' && format.[stop - 1] <> ')') || (letter = '{' && format.[stop - 1] <> '}') then
      refuse (stop - 1) "this does not close the sub-format";
    if not is_kept && (letter = 'a' || letter = 't') then clash "_" letter;
    if not is_kept && (width = star || precision = star) then clash "_" '*';
    if width = star && (letter = 'c' || letter = '[') then clash "*" letter;
    conversion
  in
  let rec from first =
    let percent = Text.skip (fun char -> char <> '%') format first in
    if percent > first then Plain (Text.sub format first (percent - first)) :: from percent
    else if first = size then []
    else let conversion = conversion_at percent in Conversion conversion :: from conversion.stop
  in
  from 0

let is_float letter = String.contains "feEgGhHF" letter

(* Other conversions ignore a size, and take no argument for a `*`. *)
let takes_precision { letter; precision; _ } = precision = star && (is_integer letter || is_float letter)

let takes_width { letter; width; _ } =
  width = star && (is_integer letter || is_float letter || String.contains "sSbB" letter)

let rec signature format = Text.join "" (List.map signature_of (parts_of format))

and signature_of = function
  | Plain _ | Conversion { letter = '!' | ',' | '%' | '@'; _ } -> ""
  | Conversion { is_kept = false; letter; inner; _ } ->
    if letter = 'r' then "%_r" else if letter = '(' then signature inner else ""
  | Conversion ({ letter; size; inner; _ } as conversion) ->
    let extra is_taken = if is_taken then "%i" else "" in
    let own =
      match letter with
      | '(' -> "(" ^ signature inner ^ "%)"
      | '{' -> "{" ^ signature inner ^ "%}"
      | 's' | 'S' | '[' -> "s"
      | 'c' | 'C' -> "c"
      | 'b' | 'B' -> "B"
      | 'a' | 't' | 'r' -> Text.make 1 letter
      | _ -> if is_float letter then "f" else if size = ' ' then "i" else Text.make 1 size ^ "i"
    in
    Text.join "" [ extra (takes_width conversion); extra (takes_precision conversion); "%"; own ]

let converted ({ letter; size; flags; inner; _ } as conversion) value =
  let open Formats in
  let width, precision = sizes conversion in
  match letter with
  | 's' -> padded flags width (assume value)
  | 'S' -> padded flags width (quoted_string (assume value))
  | 'b' | 'B' -> padded flags width (bool (assume value))
  | 'c' -> plain_char (assume value)
  | 'C' -> quoted_char (assume value)
  | '[' -> character_set (assume value)
  | 'r' -> read_by_function value
  | '{' -> signature inner
  | 'F' -> float_literal letter flags width precision (assume value)
  | 'h' | 'H' -> hex_float letter flags width precision (assume value)
  | 'l' | 'n' | 'L' | 'N' -> integer 'u' 0 0 (-1) (assume value)
  | _ when is_float letter -> float letter flags width precision (assume value)
  | _ when size = 'l' -> int32 letter flags width precision (assume value)
  | _ when size = 'L' -> int64 letter flags width precision (assume value)
  | _ when size = 'n' -> nativeint letter flags width precision (assume value)
  | _ -> integer letter flags width precision (assume value)

(* A function that takes the arguments of [parts] one at a time, and then gives all the pieces to [finish]. *)
let rec awaiting finish pieces = function
  | [] -> finish (List.rev pieces)
  | Plain text :: rest -> awaiting finish (Formats.Literal text :: pieces) rest
  | Conversion conversion :: rest -> (
      let add piece = awaiting finish (piece :: pieces) rest in
      let instead parts = awaiting finish pieces (parts @ rest) in
      let sized conversion = instead [ Conversion conversion ] in
      match conversion.letter with
      | '%' -> add (Literal "%")
      | '@' -> add (Text "@")
      | '!' -> add Flush
      | ',' -> instead []
      | '(' when not conversion.is_kept -> instead (parts_of conversion.inner)
      | _ when not conversion.is_kept -> instead []
      | _ when takes_width conversion ->
        let flags width = if width < 0 then conversion.flags lor Formats.to_left else conversion.flags in
        erase (fun width -> sized { conversion with width = max 0 (abs width); flags = flags width })
      | _ when takes_precision conversion ->
        erase (fun precision -> sized { conversion with precision = Formats.given_precision precision })
      | '(' -> erase (fun given -> instead (parts_of (string_of_format given)))
      | 'a' -> erase (fun print value -> add (Formats.printed_by print (value : Ending.value)))
      | 't' -> erase (fun print -> add (Action print))
      | _ -> erase (fun value -> add (Text (converted conversion value))))

(* Its type is whatever the caller says. *)
let of_text text =
  Formats.keyed text (fun finish -> assume (awaiting (fun pieces -> erase (finish pieces)) [] (parts_of text)))

(* [text] as a format of the type that the format [model] has. *)
let like model text =
  if signature text = signature model then of_text text
  else
    let quoted = Formats.quoted_string in
    failwith (Text.join "" [ "bad input: format type mismatch between "; quoted text; " and "; quoted model ])

(* Only a program that has a nested format reaches this, so no other pays for Scanf's reading of one. *)
let is_linked = Scanner.format_like := fun model text -> erase (like (signature model) text)

(* What a literal's nested formats expand to. The [model]s are the nested text, and serve only to give types. *)

let described (model : _ format6 as 'model) (_ : 'model) = is_linked; signature (string_of_format model)

let substituted (_ : _ format6 as 'model) (given : 'model) (_ : _ format6 as 'used) : 'used =
  is_linked;
  of_text (string_of_format given)

let skipped (model : _ format6) = is_linked; model
let passed_over model = ignore (skipped model); ""
let followed_by = ( @ )
