(** Ways to evaluate a value, some of them in parallel. *)

type 'a t = 'a -> unit

let using value (strategy : 'a t) = _seq (strategy value) value

(** Evaluates nothing. *)
let r0 : 'a t = fun _ -> ()

(** Evaluates to weak head normal form. *)
let rseq : 'a t = fun value -> _seq value ()

(** Evaluates all data, but nothing inside a function or a [lazy]. *)
let rdeepseq : 'a t = fun value -> if _by_need then Forcing.fully value else ()

(** Forces a [lazy], and goes on with its value. *)
let rforce (strategy : 'a t) : 'a lazy_t t =
  fun suspension -> let value = Lazy.force suspension in _seq value (strategy value)

let seq_list (strategy : 'a t) : 'a list t = fun items -> List.iter strategy items

(* The last is offered first, so other threads work from one end of the list and its consumer from the other. *)
let _offer_each spark items = List.iter spark (List.rev items)

let par_list (strategy : 'a t) : 'a list t = fun items -> _offer_each (fun item -> par (lazy (strategy item)) ()) items

let seq_pair (first : 'a t) (second : 'b t) : ('a * 'b) t = fun (a, b) -> first a; second b
let par_pair (first : 'a t) (second : 'b t) : ('a * 'b) t =
  fun (a, b) -> par (lazy (first a)) (par (lazy (second b)) ())

(** Runs of [size] elements; the last may be shorter. *)
let chunks size items =
  let rec front count = function item :: rest when count > 0 -> item :: front (count - 1) rest | _ -> [] in
  let rec back count = function _ :: rest when count > 0 -> back (count - 1) rest | rest -> rest in
  let rec from = function [] -> [] | items -> front size items :: from (back size items) in
  if size < 1 then invalid_arg "Strategies.chunks" else from items

let par_list_chunk size (strategy : 'a t) : 'a list t = fun items -> par_list (seq_list strategy) (chunks size items)

(** [List.map], with a spark that evaluates each element fully. *)
let par_map work items =
  if _by_need then using (List.map work items) (par_list rdeepseq)
  else List.map Lazy.force (using (List.map (fun item -> lazy (work item)) items) (_offer_each (fun each -> par each ())))

(** The same, with a spark for each run of [size] elements. *)
let par_map_chunk size work items = List.concat (par_map (List.map work) (chunks size items))
