type t = string

external length : string -> int = "string_length"
external get : string -> int -> char = "string_get"
external unsafe_get : string -> int -> char = "string_unsafe_get"

let create count = if count < 0 || count > Text.max_length then invalid_arg "Bytes.create" else Text.create count

let empty = ""

let make count char =
  let made = create count in
  Text.fill made 0 count char;
  Text.freeze made

let init count char_for =
  let made = create count in
  for i = 0 to count - 1 do Text.set made i (char_for i) done;
  Text.freeze made

let copy text = Text.from text 0
let of_bytes bytes = copy (Text.freeze bytes)
let to_bytes text = Text.thaw (copy text)
let concat = Text.join
let cat = Text.( ^ )

let sub text first count =
  if Text.is_range (length text) first count then Text.sub text first count else invalid_arg "String.sub / Bytes.sub"

let blit source first target position count =
  if Text.is_range (length source) first count && Text.is_range (length (Text.freeze target)) position count
  then Text.blit source first target position count
  else invalid_arg "String.blit / Bytes.blit_string"

let set bytes position char =
  if position < 0 || position >= length (Text.freeze bytes) then invalid_arg "index out of bounds";
  Text.set bytes position char

let fill bytes first count char =
  if Text.is_range (length (Text.freeze bytes)) first count then Text.fill bytes first count char
  else invalid_arg "String.fill / Bytes.fill"

let iter visit text = for i = 0 to length text - 1 do (visit (unsafe_get text i) : unit) done
let iteri visit text = for i = 0 to length text - 1 do (visit i (unsafe_get text i) : unit) done
let map = Text.map
let mapi change text = init (length text) (fun i -> change i (unsafe_get text i))

let fold_left combine initial text =
  let rec from i total = if i = length text then total else from (i + 1) (combine total (unsafe_get text i)) in
  from 0 initial

let fold_right combine text initial =
  let rec from i total = if i < 0 then total else from (i - 1) (combine (unsafe_get text i) total) in
  from (length text - 1) initial

let for_all holds text = Text.skip holds text 0 = length text
let exists holds text = not (for_all (fun char -> not (holds char)) text)

let trim text =
  let is_blank = function ' ' | '\012' | '\n' | '\r' | '\t' -> true | _ -> false in
  let first = Text.skip is_blank text 0 in
  let rec stop i = if i > first && is_blank (unsafe_get text (i - 1)) then stop (i - 1) else i in
  let count = stop (length text) - first in
  if count = length text then text else Text.sub text first count

let escaped = Text.escaped

let _change_first change text = mapi (fun i char -> if i = 0 then change char else char) text
let uppercase_ascii text = map Char.uppercase_ascii text
let lowercase_ascii text = map Char.lowercase_ascii text
let capitalize_ascii text = _change_first Char.uppercase_ascii text
let uncapitalize_ascii text = _change_first Char.lowercase_ascii text
let uppercase text = map Char.uppercase text
let lowercase text = map Char.lowercase text
let capitalize text = _change_first Char.uppercase text
let uncapitalize text = _change_first Char.lowercase text

(* Both searches give -1 for a character that is absent; [name] is the caller's, for the error. *)
let _forwards name text first (wanted : char) =
  if first < 0 || first > length text then invalid_arg name;
  let found = Text.skip (fun char -> char <> wanted) text first in
  if found < length text then found else -1

let _backwards name text last (wanted : char) =
  if last < -1 || last >= length text then invalid_arg name;
  let rec from i = if i >= 0 && unsafe_get text i <> wanted then from (i - 1) else i in
  from last

let _required position = if position < 0 then raise Not_found else position
let _optional position = if position < 0 then None else Some position

let index_from text first char = _required (_forwards "String.index_from / Bytes.index_from" text first char)
let index_from_opt text first char = _optional (_forwards "String.index_from_opt / Bytes.index_from_opt" text first char)
let rindex_from text last char = _required (_backwards "String.rindex_from / Bytes.rindex_from" text last char)
let rindex_from_opt text last char = _optional (_backwards "String.rindex_from_opt / Bytes.rindex_from_opt" text last char)
let index text char = index_from text 0 char
let index_opt text char = index_from_opt text 0 char
let rindex text char = rindex_from text (length text - 1) char
let rindex_opt text char = rindex_from_opt text (length text - 1) char
let contains_from text first char = _forwards "String.contains_from / Bytes.contains_from" text first char >= 0
let contains text char = contains_from text 0 char

let rcontains_from text last char =
  let name = "String.rcontains_from / Bytes.rcontains_from" in
  if last < 0 then invalid_arg name else _backwards name text last char >= 0

let split_on_char separator text =
  let rec from first =
    let stop = Text.skip (fun char -> char <> separator) text first in
    let part = Text.sub text first (stop - first) in
    if stop = length text then [ part ] else part :: from (stop + 1)
  in
  from 0

let equal (a : t) (b : t) = a = b
let compare (a : t) (b : t) = compare a b
