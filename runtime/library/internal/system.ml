(* The calls to the operating system that need no channel. Each gives its result, or minus the error number. *)

external error_text : int -> string = "sys_error_text"
external clock : int -> int = "sys_clock"

let time_of_day = 0
let steady_time = 1
let cpu_time = 2
let no_such_file = -2
let has_nul text = Text.skip (fun char -> char <> '\000') text 0 < Text.length text

(* [call] is given a path, and a failure's message names it. *)
let on_path call path =
  let result = if has_nul path then no_such_file else call path in
  if result < 0 then raise (Sys_error (Text.join ": " [ path; error_text (-result) ])) else result

(* [call] copies a text into a buffer if it fits, and gives its length. *)
let rec text_from ?(room = 4096) call =
  let buffer = Text.create room in
  let size = call buffer in
  if size < 0 then Error (-size)
  else if size <= room then Ok (Text.sub (Text.freeze buffer) 0 size)
  else text_from ~room:size call
