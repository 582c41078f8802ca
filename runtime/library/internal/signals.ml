(* Signals. The system's handler only notes that one has come, and asks for a pending action (see pending.ml), which
   then calls the program's handler. A signal is blocked while its handler runs. *)

type action = Default | Ignore | Note

external set_action : int -> action -> int = "sys_signal_action"
external take_noted : int64 -> int = "sys_take_signal"
external sigprocmask : int -> bytes -> bytes -> int = "C status sigprocmask"

let to_system signal =
  if signal < 0 && -signal <= Array.length Linux.signals then Linux.signals.(-signal - 1) else signal

let of_system number = match Array.find_index (( = ) number) Linux.signals with Some i -> -i - 1 | None -> number
let is_known number = number >= 1 && number <= Linux.last_signal

let set_of signals =
  let set = C_data.zeros Linux.sigset_size in
  List.iter (fun number -> if is_known number then C_data.set_bit set (number - 1)) (List.map to_system signals);
  set

let members set =
  List.init Linux.last_signal (fun i -> Linux.last_signal - i)
  |> List.filter_map (fun number -> if C_data.has_bit set (number - 1) then Some (of_system number) else None)

(* Gives the earlier mask. *)
let change_mask how set = let earlier = set_of [] in ignore (sigprocmask how set earlier); earlier

let handlers : (int -> unit) option array = Array.make (Linux.last_signal + 1) None

let rec dispatch () =
  let blocked = change_mask Linux.sig_block (set_of []) in
  let number = take_noted (Bytes.get_int64_ne blocked 0) in
  if number > 0 then begin
    let unblock () = ignore (change_mask Linux.sig_setmask blocked) in
    ignore (change_mask Linux.sig_block (set_of [ number ]));
    (try Option.iter (fun handle -> handle (of_system number)) handlers.(number)
     with raised -> unblock (); raise raised);
    unblock ();
    dispatch ()
  end

let replace signal action handler : Sys.signal_behavior =
  let number = to_system signal in
  if not (is_known number) then invalid_arg "Sys.signal: unavailable signal";
  let earlier_handler = handlers.(number) in
  handlers.(number) <- handler;
  let earlier = set_action number action in
  if earlier < 0 then raise (Sys_error (System.error_text (-earlier)));
  match (C_data.of_rank earlier : action), earlier_handler with
  | Note, Some handler -> Signal_handle handler
  | Ignore, _ -> Signal_ignore
  | _ -> Signal_default

(* Small enough to be inlined, so that a program which only ignores a signal does not reach [dispatch]. *)
let signal signal (behavior : Sys.signal_behavior) =
  match behavior with
  | Signal_default -> replace signal Default None
  | Signal_ignore -> replace signal Ignore None
  | Signal_handle handler -> Pending.on_signals dispatch; replace signal Note (Some handler)
