(** Formatted input. *)

exception Scan_failure of string

module Scanning = struct
  type in_channel = { _source : Scanner.t }
  type scanbuf = in_channel
  type file_name = string

  let _make name close fetch = { _source = Scanner.create name close fetch }

  let from_string text =
    let position = ref (-1) in
    _make "unnamed character string" ignore (fun () ->
        incr position;
        if !position < String.length text then Char.code text.[!position] else Scanner.at_end)

  let from_function next =
    _make "unnamed function" ignore (fun () -> try Char.code (next ()) with End_of_file -> Scanner.at_end)

  (* It reads ahead as far as OCaml's does, which a program that also reads the channel itself can see. *)
  let _reading name channel =
    let chunk = Bytes.create 1024 and next = ref 0 and stop = ref 0 in
    _make name (fun () -> close_in channel) (fun () ->
        if !next >= !stop then (stop := input channel chunk 0 1024; next := 0);
        incr next;
        if !stop = 0 then Scanner.at_end else Char.code (Bytes.unsafe_get chunk (!next - 1)))

  let from_channel channel = _reading "unnamed Stdlib input channel" channel
  let open_in (path : file_name) = _reading path (if path = "-" then stdin else open_in path)
  let open_in_bin = open_in
  let from_file = open_in
  let from_file_bin = open_in
  let stdin = _reading "-" stdin
  let stdib = stdin
  let close_in input = input._source.Scanner._close ()
  let end_of_input input = Scanner.peek input._source = Scanner.at_end
  let beginning_of_input input = input._source.Scanner._characters = 0 && input._source.Scanner._next < 0
  let name_of_input input = input._source.Scanner._name
end

type ('a, 'b, 'c, 'd) scanner = ('a, Scanning.in_channel, 'b, 'c, 'a -> 'd, 'd) format6 -> 'c

open Scanner

(* The type of a format vouches for what its text reads, so values travel here with no type. *)
external _erase : 'a -> Ending.value = "opaque"
external _assume : Ending.value -> 'a = "opaque"

let _number ({ size; letter; _ } : Conversions.t) source =
  let text = integer letter source in
  match size with
  | 'l' -> _erase (Int32.of_string text)
  | 'L' -> _erase (Int64.of_string text)
  | 'n' -> _erase (Nativeint.of_string text)
  | _ -> _erase (int_of_string text)

(* After `%s` or `%[...]`, `@c` ends the token at [c], which is skipped. *)
let _word ({ letter; inner = set; _ } : Conversions.t) indication source =
  let fits char =
    Some char <> indication && if letter = '[' then in_set set char else indication <> None || not (is_blank char)
  in
  keep_while fits source;
  (match indication with
   | Some stop when source._allowed > 0 && peek source <> at_end -> expect stop source
   | _ -> ());
  token source

let _match_literal source char =
  source._allowed <- max_int;
  if char = ' ' then while sees is_blank source do drop source done
  else (if char = '\n' && required source = '\r' then drop source; expect char source)

(* Gives the values read, the last first. *)
let _scan (input : Scanning.in_channel) format readers =
  let source = input.Scanning._source in
  let rec from format i readers values =
    let size = String.length format in
    if i = size then values
    else if format.[i] <> '%' then (_match_literal source format.[i]; from format (i + 1) readers values)
    else
      let ({ Conversions.is_kept; width; letter; stop; _ } as conversion) = Conversions.read format (i + 1) in
      let got ?(format = format) ?(stop = stop) ?(readers = readers) value =
        from format stop readers (if is_kept then value :: values else values)
      in
      let letter = if width = Conversions.star || conversion.precision = Conversions.star then '*' else letter in
      source._allowed <- width;
      match letter with
      | 'd' | 'i' | 'u' | 'x' | 'X' | 'o' -> got (_number conversion source)
      | 'f' | 'e' | 'E' | 'g' | 'G' | 'F' | 'h' | 'H' -> got (_erase (real letter conversion.precision source))
      | ('s' | '[') when stop + 1 < size && format.[stop] = '@'
        && (format.[stop + 1] <> '%' || format.[stop + 2] = '%') ->
        got ~stop:(stop + if format.[stop + 1] = '%' then 3 else 2)
          (_erase (_word conversion (Some format.[stop + 1]) source))
      | 's' | '[' -> got (_erase (_word conversion None source))
      | 'S' -> got (_erase (quoted_string source))
      | 'C' -> got (_erase (quoted_char source))
      | 'c' when width = 0 -> got (_erase (required source))
      | 'c' -> keep source; got (_erase (token source).[0])
      | 'b' | 'B' -> got (_erase (truth source))
      | 'n' -> got (_erase source._characters)
      | 'l' -> got (_erase source._lines)
      | 'N' | 'L' -> got (_erase source._tokens)
      | 'r' -> got ~readers:(List.tl readers) (List.hd readers input)
      | '(' | '{' ->
        let text = quoted_string source in
        let read = !format_like conversion.inner text in
        if letter = '{' then got read else got ~format:(text ^ "%," ^ Text.from format stop) ~stop:0 read
      | '!' -> if peek source = at_end then from format stop readers values else fail "end of input not found"
      | ',' -> from format stop readers values
      | '%' | '@' -> _match_literal source letter; from format stop readers values
      | _ -> invalid_arg (Printf.sprintf "scanf: bad conversion \"%%%c\"" letter)
  in
  Buffer.clear source._token;
  from format 0 readers []

let rec _count_readers format first =
  match String.index_from_opt format first '%' with
  | Some at ->
    let { Conversions.letter; inner; stop; _ } = Conversions.read format (at + 1) in
    (if letter = '(' then _count_readers inner 0 else Bool.to_int (letter = 'r')) + _count_readers format stop
  | None -> 0

(* Takes the format's readers and then its receiver, one at a time. *)
let _scan_with input format ~failed ~succeeded =
  let text = string_of_format format in
  let finish readers receiver =
    match _scan input text readers with
    | values ->
      succeeded (List.fold_right (fun value receiver -> (_assume receiver : _ -> Ending.value) value) values receiver)
    | exception ((Scan_failure _ | Failure _ | End_of_file) as raised) -> failed raised
  in
  let rec awaiting count readers =
    _erase (fun given ->
        if count = 0 then finish (List.rev readers) given else awaiting (count - 1) (_assume given :: readers))
  in
  _assume (awaiting (if String.contains text 'r' then _count_readers text 0 else 0) [])

let kscanf input (on_failure : Scanning.in_channel -> exn -> 'd) : ('a, 'b, 'c, 'd) scanner = fun format ->
  let as_in_ocaml = function
    | Failure reason when not (String.ends_with ~suffix:"of_string" reason) -> Scan_failure reason
    | raised -> raised
  in
  _scan_with input format ~failed:(fun raised -> _erase (on_failure input (as_in_ocaml raised))) ~succeeded:Fun.id

let _complain (input : Scanning.in_channel) = function
  | Scan_failure reason | Failure reason ->
    raise (Scan_failure
      (Printf.sprintf "scanf: bad input at char number %d: %s" input.Scanning._source._characters reason))
  | raised -> raise raised

let bscanf input : ('a, 'b, 'c, 'd) scanner = fun format -> kscanf input _complain format
let scanf : ('a, 'b, 'c, 'd) scanner = fun format -> bscanf Scanning.stdin format
let sscanf text : ('a, 'b, 'c, 'd) scanner = fun format -> bscanf (Scanning.from_string text) format

let ksscanf text on_failure : ('a, 'b, 'c, 'd) scanner =
  fun format -> kscanf (Scanning.from_string text) on_failure format

let unescaped text = sscanf ("\"" ^ text ^ "\"") "%S%!" Fun.id

(* A channel keeps its lookahead from one call to the next. *)
let _scanned : (in_channel * Scanning.in_channel) list ref = ref []

let _scanning channel =
  if not (List.mem_assq channel !_scanned) then _scanned := (channel, Scanning.from_channel channel) :: !_scanned;
  List.assq channel !_scanned

let kfscanf channel on_failure : ('a, 'b, 'c, 'd) scanner = fun format -> kscanf (_scanning channel) on_failure format
let fscanf channel : ('a, 'b, 'c, 'd) scanner = fun format -> bscanf (_scanning channel) format

let _gives_way = ()

external _like : string -> string -> _ format6 = "Nested_formats.like"

let format_from_string text (model : ('a, 'b, 'c, 'd, 'e, 'f) format6) : ('a, 'b, 'c, 'd, 'e, 'f) format6 =
  try _like (string_of_format model) text with Failure reason -> raise (Scan_failure reason)

let bscanf_format (input : Scanning.in_channel) model receiver =
  input._source._allowed <- max_int;
  match quoted_string input._source with
  | text -> receiver (format_from_string text model)
  | exception Failure reason -> raise (Scan_failure reason)

let sscanf_format text model receiver = bscanf_format (Scanning.from_string text) model receiver

let _added_after_4_13 = ()

type ('a, 'b, 'c, 'd) scanner_opt = ('a, Scanning.in_channel, 'b, 'c, 'a -> 'd option, 'd) format6 -> 'c

let bscanf_opt input : ('a, 'b, 'c, 'd) scanner_opt = fun format ->
  _scan_with input format ~failed:(fun _ -> _erase None) ~succeeded:(fun result -> _erase (Some result))

let scanf_opt : ('a, 'b, 'c, 'd) scanner_opt = fun format -> bscanf_opt Scanning.stdin format
let sscanf_opt text : ('a, 'b, 'c, 'd) scanner_opt = fun format -> bscanf_opt (Scanning.from_string text) format
