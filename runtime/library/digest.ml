(** MD5 and BLAKE2b digests. A file or a channel is read whole into memory. *)

include Digests.Make (Md5)

let from_hex text : t = Digests.read_hex "Digest.from_hex" Md5.length text

let _added_after_4_13 = ()

module type S = sig
  type t = string

  val hash_length : int
  val compare : t -> t -> int
  val equal : t -> t -> bool
  val string : string -> t
  val bytes : bytes -> t
  val substring : string -> int -> int -> t
  val subbytes : bytes -> int -> int -> t
  val channel : in_channel -> int -> t
  val file : string -> t
  val output : out_channel -> t -> unit
  val input : in_channel -> t
  val to_hex : t -> string
  val of_hex : string -> t
end

module MD5 : S = struct
  include Digests.Named (Md5)

  let of_hex = from_hex
end

module BLAKE128 : S = Digests.Named (struct let length = 16 let digest text = Blake2.digest length text end)
module BLAKE256 : S = Digests.Named (struct let length = 32 let digest text = Blake2.digest length text end)
module BLAKE512 : S = Digests.Named (struct let length = 64 let digest text = Blake2.digest length text end)

let of_hex = from_hex
