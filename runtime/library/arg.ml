(** Command lines. *)

type spec =
  | Unit of (unit -> unit)
  | Bool of (bool -> unit)
  | Set of bool ref
  | Clear of bool ref
  | String of (string -> unit)
  | Set_string of string ref
  | Int of (int -> unit)
  | Set_int of int ref
  | Float of (float -> unit)
  | Set_float of float ref
  | Tuple of spec list
  | Symbol of string list * (string -> unit)
  | Rest of (string -> unit)
  | Rest_all of (string list -> unit)
  | Expand of (string -> string array)

type key = string
type doc = string
type usage_msg = string
type anon_fun = string -> unit
type _options = (key * spec * doc) list

exception Bad of string
exception Help of string

open struct
  exception Refused of string
  exception Wants_help
end

let current = ref 0
let _find key options = List.find_opt (fun (each, _, _) -> each = key) options

let _choices opener separator closer = function
  | [] -> "<none>"
  | words -> opener ^ String.concat separator words ^ closer

let _with_help options =
  let help key =
    if _find key options = None then [ (key, Unit (fun () -> raise Wants_help), " Display this list of options") ]
    else []
  in
  options @ help "-help" @ help "--help"

let usage_string (options : (key * spec * doc) list) (heading : usage_msg) =
  let line = function
    | _, _, "" -> ""
    | key, Symbol (words, _), doc -> "  " ^ key ^ " " ^ _choices "{" "|" "}" words ^ doc ^ "\n"
    | key, _, doc -> "  " ^ key ^ " " ^ doc ^ "\n"
  in
  String.concat "" (heading :: "\n" :: List.map line (_with_help options))

let usage options heading = prerr_string (usage_string options heading)

(* Does what the option at [!current] asks, and leaves [current] at the last word that it took. *)
let _perform ~expands current words written attached spec =
  let wrong word expected =
    raise (Refused (Printf.sprintf "wrong argument '%s'; option '%s' expects %s" word written expected))
  in
  let no_argument () = Option.iter (fun word -> wrong word "no argument") attached in
  let argument () =
    match attached with
    | Some word -> word
    | None when !current + 1 < Array.length !words -> incr current; !words.(!current)
    | None -> raise (Refused ("option '" ^ written ^ "' needs an argument"))
  in
  let converted convert expected =
    let word = argument () in
    match convert word with Some value -> value | None -> wrong word expected
  in
  let integer () = converted int_of_string_opt "an integer" and real () = converted float_of_string_opt "a float" in
  let remaining () = Array.to_list (Array.init (Array.length !words - !current - 1) (fun _ -> argument ())) in
  let rec perform = function
    | Unit act -> no_argument (); act ()
    | Set flag -> no_argument (); flag := true
    | Clear flag -> no_argument (); flag := false
    | Bool act -> act (converted bool_of_string_opt "a boolean")
    | String act -> act (argument ())
    | Set_string cell -> cell := argument ()
    | Int act -> act (integer ())
    | Set_int cell -> cell := integer ()
    | Float act -> act (real ())
    | Set_float cell -> cell := real ()
    | Symbol (allowed, act) ->
      act (converted (fun word -> List.find_opt (( = ) word) allowed) ("one of: " ^ _choices "" " " "" allowed))
    | Tuple specs -> no_argument (); List.iter perform specs
    | Rest act -> no_argument (); List.iter act (remaining ())
    | Rest_all act -> no_argument (); act (remaining ())
    | Expand _ when not expands -> invalid_arg "Arg.Expand is is only allowed with Arg.parse_and_expand_argv_dynamic"
    | Expand expand ->
      let added = expand (argument ()) in
      let taken = !current + 1 in
      words := Array.concat [ Array.sub !words 0 taken; added; Array.sub !words taken (Array.length !words - taken) ]
  in
  perform spec

let _parse ~expands current words (options : (key * spec * doc) list ref) (anonymous : anon_fun) heading =
  let program = if !current < Array.length !words then !words.(!current) else "(?)" in
  let take word =
    match _find word !options, String.index_opt word '=' with
    | _ when not (String.starts_with ~prefix:"-" word) -> anonymous word
    | Some (_, spec, _), _ -> _perform ~expands current words word None spec
    | None, _ when word = "-help" || word = "--help" -> raise Wants_help
    | None, equals -> (
        match equals, Option.bind equals (fun at -> _find (String.sub word 0 at) !options) with
        | Some at, Some (_, spec, _) -> _perform ~expands current words word (Some (Text.from word (at + 1))) spec
        | _ -> raise (Refused ("unknown option '" ^ word ^ "'")))
  in
  incr current;
  while !current < Array.length !words do
    (try take !words.(!current) with
     | Wants_help -> raise (Help (usage_string !options heading))
     | Refused reason | Bad reason -> raise (Bad (program ^ ": " ^ reason ^ ".\n" ^ usage_string !options heading)));
    incr current
  done

let parse_and_expand_argv_dynamic current words options anonymous heading =
  _parse ~expands:true current words options anonymous heading

let parse_argv_dynamic ?(current = current) words options anonymous heading =
  _parse ~expands:false current (ref words) options anonymous heading

let parse_argv ?current words options anonymous heading =
  parse_argv_dynamic ?current words (ref options) anonymous heading

let _or_exit parse = try parse () with Bad text -> prerr_string text; exit 2 | Help text -> print_string text; exit 0
let parse_dynamic options anonymous heading = _or_exit (fun () -> parse_argv_dynamic Sys.argv options anonymous heading)
let parse options anonymous heading = parse_dynamic (ref options) anonymous heading

let parse_expand options anonymous heading =
  _or_exit (fun () -> parse_and_expand_argv_dynamic (ref !current) (ref Sys.argv) (ref options) anonymous heading)

(* A doc begins with the name of its argument, up to a tab or else a space. *)
let align ?(limit = max_int) (options : (key * spec * doc) list) : (key * spec * doc) list =
  let options = _with_help options in
  let column doc =
    match String.index_opt doc '\t', String.index_opt doc ' ' with
    | Some at, _ | None, Some at -> Text.skip (fun char -> char = ' ') doc (at + 1)
    | None, None -> String.length doc
  in
  let width (key, spec, doc) = String.length key + match spec with Symbol _ -> 0 | _ -> column doc in
  let widest = min limit (List.fold_left (fun widest option -> max widest (width option)) 0 options) in
  let spaces count = String.make (max 0 count) ' ' in
  let aligned ((key, spec, doc) as option) =
    let tab = String.index_opt doc '\t' and cut = column doc in
    let plain = String.mapi (fun i char -> if Some i = tab then ' ' else char) doc in
    match spec with
    | _ when doc = "" -> option
    | Symbol _ -> (key, spec, "\n" ^ spaces (max 0 (widest - cut) + 3) ^ plain)
    | _ -> (key, spec, String.sub plain 0 cut ^ spaces (widest - width option) ^ Text.from plain cut)
  in
  List.map aligned options

let _read separator path =
  let words = List.rev (String.split_on_char separator (In_channel.with_open_bin path In_channel.input_all)) in
  Array.of_list (List.rev (match words with "" :: before -> before | _ -> words))

let read_arg path =
  Array.map (fun word -> Option.value (Filename.chop_suffix_opt ~suffix:"\r" word) ~default:word) (_read '\n' path)

let read_arg0 path = _read '\000' path

let _write separator path words =
  let channel = open_out_bin path in
  Array.iter (fun word -> output_string channel word; output_char channel separator) words;
  close_out channel

let write_arg path words = _write '\n' path words
let write_arg0 path words = _write '\000' path words
