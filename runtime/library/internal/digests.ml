(* What Digest and its submodules make of a hash function. *)

open Stdlib

let read_hex complaint length text =
  let digit i = Numerals.digit_value text.[i] in
  if String.length text <> 2 * length || String.exists (fun char -> Numerals.digit_value char > 15) text then
    invalid_arg complaint;
  String.init length (fun i -> Char.chr ((16 * digit (2 * i)) + digit ((2 * i) + 1)))

module type Hash = sig
  val length : int
  val digest : string -> string
end

module Make (Hash : Hash) = struct
  type t = string

  let string : string -> t = Hash.digest
  let bytes bytes = string (Text.freeze bytes)

  let substring text first count =
    if Text.is_range (String.length text) first count then string (Text.sub text first count)
    else invalid_arg "Digest.substring"

  let subbytes bytes first count = substring (Text.freeze bytes) first count
  let channel input count = string (if count < 0 then In_channel.input_all input else really_input_string input count)
  let file path = In_channel.with_open_bin path (fun input -> channel input (-1))
  let output channel (digest : t) = output_string channel digest
  let input channel : t = really_input_string channel Hash.length
  let compare : t -> t -> int = String.compare
  let equal : t -> t -> bool = String.equal

  let to_hex (digest : t) =
    if String.length digest <> Hash.length then invalid_arg "Digest.to_hex";
    String.init (2 * Hash.length) (fun i ->
        "0123456789abcdef".[(Char.code digest.[i / 2] lsr (4 - (4 * (i land 1)))) land 15])
end

module Named (Hash : Hash) = struct
  include Make (Hash)

  let hash_length = Hash.length
  let of_hex text = read_hex "Digest.of_hex" Hash.length text
end
