(** The collector. The figures are this runtime's own, and the interpreter gives zeros. [live_blocks] and [stack_size]
    are not counted, and are 0. [set] changes only what [get] gives: [MLC_NURSERY] and [MLC_HEAP] size the heap.
    [The page on memory](memory.md#finalisers) says when finalisers and alarms are called. *)

external _collect : bool -> unit = "gc_collect"
external _count : int -> int = "gc_count"

let _forced = ref 0
let minor () = _collect false
let major () = _collect true

(* What a finaliser was given is dead only once that has run, and a second collection finds it so. *)
let _has_resurrected = ref false
let full_major () = incr _forced; _has_resurrected := false; major (); if !_has_resurrected then major ()
let compact = full_major
let major_slice (_ : int) = minor (); 0
let minor_words () = float (_count 0)
let counters () = (minor_words (), float (_count 1), float (_count 2))
let allocated_bytes () = let young, promoted, old = counters () in 8. *. (young +. old -. promoted)

type stat = {
  minor_words : float;
  promoted_words : float;
  major_words : float;
  minor_collections : int;
  major_collections : int;
  heap_words : int;
  heap_chunks : int;
  live_words : int;
  live_blocks : int;
  free_words : int;
  free_blocks : int;
  largest_free : int;
  fragments : int;
  compactions : int;
  top_heap_words : int;
  stack_size : int;
  forced_major_collections : int;
}

(* The old generation is one chunk with no gaps, and each major collection may compact it. *)
let quick_stat () =
  let minor_words, promoted_words, major_words = counters () in
  let major_collections = _count 4 and heap_words = _count 5 in
  { minor_words; promoted_words; major_words; minor_collections = _count 3; major_collections; heap_words;
    heap_chunks = 1; live_words = 0; live_blocks = 0; free_words = 0; free_blocks = 0; largest_free = 0; fragments = 0;
    compactions = major_collections; top_heap_words = _count 6; stack_size = 0; forced_major_collections = !_forced }

let stat () = _collect true; let figures = quick_stat () in { figures with live_words = figures.heap_words }

let print_stat channel =
  let figures = stat () in
  Printf.fprintf channel "minor_collections: %d\nmajor_collections: %d\n" figures.minor_collections
    figures.major_collections;
  Printf.fprintf channel "minor_words: %.0f\npromoted_words: %.0f\n" figures.minor_words figures.promoted_words;
  Printf.fprintf channel "major_words: %.0f\nlive_words: %d\n" figures.major_words figures.live_words

type control = {
  mutable minor_heap_size : int;
  mutable major_heap_increment : int;
  mutable space_overhead : int;
  mutable verbose : int;
  mutable max_overhead : int;
  mutable stack_limit : int;
  mutable allocation_policy : int;
  window_size : int;
  custom_major_ratio : int;
  custom_minor_ratio : int;
  custom_minor_max_size : int;
}

let _settings =
  ref
    { minor_heap_size = 262144; major_heap_increment = 15; space_overhead = 120; verbose = 0; max_overhead = 500;
      stack_limit = 0; allocation_policy = 2; window_size = 1; custom_major_ratio = 44; custom_minor_ratio = 100;
      custom_minor_max_size = 8192 }

let get () = { !_settings with verbose = !_settings.verbose }
let set control = _settings := { control with verbose = control.verbose }

let _gives_way = ()

let finalise (finaliser : 'a -> unit) (value : 'a) =
  Lifetimes.watch ~resurrects:true (fun value -> _has_resurrected := true; finaliser value) value

let finalise_last (finaliser : unit -> unit) value = Lifetimes.watch ~resurrects:false finaliser value
let finalise_release () = Lifetimes.is_finalising := false

type alarm = { mutable _is_set : bool }

(* It watches a block that nothing holds, which each major collection therefore finds dead. *)
let create_alarm ring =
  let alarm = { _is_set = true } in
  let rec watch bait =
    Lifetimes.watch ~resurrects:true (fun bait -> if alarm._is_set then (watch bait; ring ())) bait
  in
  watch (ref ());
  alarm

let delete_alarm alarm = alarm._is_set <- false
let get_minor_free () = _count 7

(* These tell of parts that this collector does not have. *)
let get_bucket slice = if slice < 0 then invalid_arg "Gc.get_bucket" else 0
let get_credit () = 0
let huge_fallback_count () = 0
let eventlog_pause () = ()
let eventlog_resume () = ()
