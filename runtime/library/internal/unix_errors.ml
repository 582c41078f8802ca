(* The errors of Unix. Each C function that the other parts call gives its result, or minus the error number. *)

type error =
  | E2BIG | EACCES | EAGAIN | EBADF | EBUSY | ECHILD | EDEADLK | EDOM | EEXIST | EFAULT | EFBIG | EINTR | EINVAL | EIO
  | EISDIR | EMFILE | EMLINK | ENAMETOOLONG | ENFILE | ENODEV | ENOENT | ENOEXEC | ENOLCK | ENOMEM | ENOSPC | ENOSYS
  | ENOTDIR | ENOTEMPTY | ENOTTY | ENXIO | EPERM | EPIPE | ERANGE | EROFS | ESPIPE | ESRCH | EXDEV | EWOULDBLOCK
  | EINPROGRESS | EALREADY | ENOTSOCK | EDESTADDRREQ | EMSGSIZE | EPROTOTYPE | ENOPROTOOPT | EPROTONOSUPPORT
  | ESOCKTNOSUPPORT | EOPNOTSUPP | EPFNOSUPPORT | EAFNOSUPPORT | EADDRINUSE | EADDRNOTAVAIL | ENETDOWN | ENETUNREACH
  | ENETRESET | ECONNABORTED | ECONNRESET | ENOBUFS | EISCONN | ENOTCONN | ESHUTDOWN | ETOOMANYREFS | ETIMEDOUT
  | ECONNREFUSED | EHOSTDOWN | EHOSTUNREACH | ELOOP | EOVERFLOW
  | EUNKNOWNERR of int

exception Unix_error of error * string * string

external _run_handlers : unit -> unit = "run_pending"

let _error_of number =
  match Array.find_index (fun (_, each) -> each = number) Linux.errors with
  | Some rank -> C_data.of_rank rank
  | None -> EUNKNOWNERR number

let error_message = function
  | EUNKNOWNERR number -> System.error_text number
  | error -> System.error_text (snd (C_data.encode Linux.errors error))

let _describe = function
  | Unix_error (error, call, argument) ->
    let name =
      match error with
      | EUNKNOWNERR number -> "EUNKNOWNERR " ^ string_of_int number
      | _ -> fst (C_data.encode Linux.errors error)
    in
    let quoted = Formats.quoted_string in
    Some (Text.join "" [ "Unix.Unix_error(Unix."; name; ", "; quoted call; ", "; quoted argument; ")" ])
  | _ -> None

(* It is linked wherever the exception is (see driver/compiler/library.py). *)
let _has_printer = Printexc.register_printer _describe
let _fail error call argument = raise (Unix_error (error, call, argument))

(* The handler of a signal that came during the call runs first, and may raise an exception of its own. *)
let _checked_for argument call result =
  _run_handlers ();
  if result < 0 then _fail (_error_of (-result)) call argument else result

let _checked call result = _checked_for "" call result
let _done call result = ignore (_checked call result)
let _require_path call path = if System.has_nul path then _fail ENOENT call path
let _require_text call text = if System.has_nul text then _fail EINVAL call text
let _on_path call path work = _require_path call path; _checked_for path call (work path)
let _done_on_path call path work = ignore (_on_path call path work)

let handle_unix_error work argument =
  try work argument
  with Unix_error (error, call, subject) ->
    let subject = if subject = "" then "" else " on \"" ^ subject ^ "\"" in
    prerr_endline (Text.join "" [ Sys.argv.(0); ": \""; call; "\" failed"; subject; ": "; error_message error ]);
    exit 2
