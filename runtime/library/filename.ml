(** Paths, in Unix's syntax. *)

let current_dir_name = "."
let parent_dir_name = ".."
let dir_sep = "/"
let null = "/dev/null"

let concat folder name =
  if folder = "" || String.ends_with ~suffix:"/" folder then folder ^ name else folder ^ "/" ^ name

let is_relative path = not (String.starts_with ~prefix:"/" path)
let is_implicit path = not (List.exists (fun prefix -> String.starts_with ~prefix path) [ "/"; "./"; "../" ])
let check_suffix path suffix = String.ends_with ~suffix path

let chop_suffix path suffix =
  let kept = String.length path - String.length suffix in
  if kept < 0 then invalid_arg "Filename.chop_suffix" else String.sub path 0 kept

let chop_suffix_opt ~suffix path = if check_suffix path suffix then Some (chop_suffix path suffix) else None

(* Where the run of characters that [holds], and that ends at [stop], begins. *)

let rec _back_over holds path stop =
  if stop > 0 && holds path.[stop - 1] then _back_over holds path (stop - 1) else stop

let _before_slashes = _back_over (fun char -> char = '/')
let _before_name = _back_over (fun char -> char <> '/')

let basename path =
  let stop = _before_slashes path (String.length path) in
  let first = _before_name path stop in
  if path = "" then "." else if stop = 0 then "/" else String.sub path first (stop - first)

let dirname path =
  let stop = _before_slashes path (_before_name path (_before_slashes path (String.length path))) in
  if stop > 0 then String.sub path 0 stop else if is_relative path then "." else "/"

(* The dots that a name begins with do not count. *)
let extension path =
  let name = Text.from path (_before_name path (String.length path)) in
  match String.rindex_opt name '.' with
  | Some dot when dot > Text.skip (fun char -> char = '.') name 0 -> Text.from name dot
  | _ -> ""

let remove_extension path = chop_suffix path (extension path)
let chop_extension path = if extension path = "" then invalid_arg "Filename.chop_extension" else remove_extension path
let quote word = "'" ^ String.concat "'\\''" (String.split_on_char '\'' word) ^ "'"

let quote_command program ?stdin ?stdout ?stderr arguments =
  let redirect mark = function Some path -> mark ^ quote path | None -> "" in
  String.concat " " (List.map quote (program :: arguments))
  ^ redirect " <" stdin ^ redirect " >" stdout
  ^ if stderr <> None && stderr = stdout then " 2>&1" else redirect " 2>" stderr

(* Temporary files *)

let temp_dir_name = Option.value (Sys.getenv_opt "TMPDIR") ~default:"/tmp"
let _temp_dir = ref temp_dir_name
let get_temp_dir_name () = !_temp_dir
let set_temp_dir_name folder = _temp_dir := folder

(* [make] must fail if the path exists. *)
let _with_new_name make folder prefix suffix =
  let rec attempt count =
    let number = _seeded_hash count (System.clock System.time_of_day) land 0xFFFFFF in
    let path = concat folder (prefix ^ Formats.integer 'x' 0 0 6 number ^ suffix) in
    try (path, make path) with Sys_error _ when count < 1000 && Sys.file_exists path -> attempt (count + 1)
  in
  attempt 0

let open_temp_file ?(mode = [ Open_text ]) ?(perms = 0o600) ?(temp_dir = !_temp_dir) prefix suffix =
  _with_new_name (open_out_gen (Open_wronly :: Open_creat :: Open_excl :: mode) perms) temp_dir prefix suffix

let temp_file ?temp_dir prefix suffix =
  let path, channel = open_temp_file ?temp_dir prefix suffix in
  close_out channel;
  path

let _added_after_4_13 = ()

let temp_dir ?(temp_dir = !_temp_dir) ?(perms = 0o700) prefix suffix =
  fst (_with_new_name (fun path -> Sys.mkdir path perms) temp_dir prefix suffix)
