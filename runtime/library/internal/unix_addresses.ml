(* The addresses of hosts and of sockets. *)

open Unix_errors

(* Its 4 or 16 bytes, as a string *)
type inet_addr

external _address : string -> inet_addr = "identity"
external _bytes_of : inet_addr -> string = "identity"
external _inet_pton : int -> string -> bytes -> int = "C int inet_pton"
external _inet_ntop : int -> string -> bytes -> int -> unit = "C void inet_ntop"

type socket_domain = PF_UNIX | PF_INET | PF_INET6
type socket_type = SOCK_STREAM | SOCK_DGRAM | SOCK_RAW | SOCK_SEQPACKET
type sockaddr = ADDR_UNIX of string | ADDR_INET of inet_addr * int

let _family (domain : socket_domain) = C_data.encode Linux.socket_domains domain
let _domain family : socket_domain option = C_data.decode Linux.socket_domains family
let _type_number (kind : socket_type) = C_data.encode Linux.socket_types kind
let _address_size = function PF_INET6 -> 16 | _ -> 4
let is_inet6_addr address = String.length (_bytes_of address) = _address_size PF_INET6
let _domain_of address = if is_inet6_addr address then PF_INET6 else PF_INET
let domain_of_sockaddr = function ADDR_UNIX _ -> PF_UNIX | ADDR_INET (address, _) -> _domain_of address

let inet_addr_any = _address "\000\000\000\000"
let inet_addr_loopback = _address "\127\000\000\001"
let inet6_addr_any = _address (String.make 16 '\000')
let inet6_addr_loopback = _address (String.make 15 '\000' ^ "\001")

let inet_addr_of_string text =
  let parse domain =
    let parsed = C_data.zeros (_address_size domain) in
    if _inet_pton (_family domain) text parsed > 0 then Some (_address (Text.freeze parsed)) else None
  in
  match List.find_map parse [ PF_INET; PF_INET6 ] with
  | Some address when not (System.has_nul text) -> address
  | _ -> failwith "inet_addr_of_string"

let string_of_inet_addr address =
  let text = C_data.zeros Linux.inet6_addrstrlen in
  _inet_ntop (_family (_domain_of address)) (_bytes_of address) text (Bytes.length text);
  C_data.up_to_nul (Text.freeze text)

open Linux.Sockaddr

let _address_offset = function PF_INET6 -> sin6_addr | _ -> sin_addr

(* A path that begins with NUL is an abstract name, which is in no file system. *)
let _is_abstract path = path <> "" && path.[0] = '\000'

let _structure_of sockaddr =
  let domain = domain_of_sockaddr sockaddr in
  let holding text ~at ~size =
    let data = C_data.zeros size in
    C_data.set data sa_family (_family domain);
    Bytes.blit_string text 0 data at (String.length text);
    data
  in
  match sockaddr with
  | ADDR_UNIX path ->
    if String.length path >= sun_path_size then _fail ENAMETOOLONG "" path;
    if not (_is_abstract path) then _require_path "" path;
    Text.freeze (holding path ~at:sun_path ~size:(sun_path + String.length path))
  | ADDR_INET (address, port) ->
    let size = if domain = PF_INET6 then in6_size else in_size in
    let data = holding (_bytes_of address) ~at:(_address_offset domain) ~size in
    Bytes.set_uint16_be data sin_port port;
    Text.freeze data

(* The system gives no family, or no path, for a socket that has no name. *)
let _sockaddr_of data =
  match if Bytes.length data < sun_path then Some PF_UNIX else _domain (C_data.get data sa_family) with
  | Some PF_UNIX ->
    let path = Text.from (Text.freeze data) (min sun_path (Bytes.length data)) in
    ADDR_UNIX (if _is_abstract path then path else C_data.up_to_nul path)
  | Some domain ->
    let address = Bytes.sub_string data (_address_offset domain) (_address_size domain) in
    ADDR_INET (_address address, Bytes.get_uint16_be data sin_port)
  | None -> _fail EAFNOSUPPORT "" ""

(* [call] fills in an address and its length. Gives its result too. *)
let _with_sockaddr call =
  let data = C_data.zeros storage_size and length = C_data.variable (Int 0) storage_size in
  let result = call data length in
  (result, _sockaddr_of (Bytes.sub data 0 (min storage_size (C_data.get length (Int 0)))))
