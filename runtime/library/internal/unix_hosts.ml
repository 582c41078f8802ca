(* The databases of hosts, protocols and services. *)

open Unix_errors
open Unix_addresses

external _gethostname : bytes -> int -> int = "C status gethostname"
external _gethostbyname : string -> int = "C blocking pointer gethostbyname"
external _gethostbyaddr : string -> int -> int -> int = "C blocking pointer gethostbyaddr"
external _getprotobyname : string -> int = "C pointer getprotobyname"
external _getprotobynumber : int -> int = "C pointer getprotobynumber"
external _getservbyname : string -> string -> int = "C pointer getservbyname"
external _getservbyport : int -> string -> int = "C pointer getservbyport"
external _getaddrinfo : int -> int -> bytes -> bytes -> int = "C blocking int getaddrinfo"
external _freeaddrinfo : int -> unit = "C void freeaddrinfo"
external _getnameinfo : string -> int -> bytes -> int -> bytes -> int -> int -> int = "C blocking int getnameinfo"

type host_entry = {
  h_name : string; h_aliases : string array; h_addrtype : socket_domain; h_addr_list : inet_addr array;
}

type protocol_entry = { p_name : string; p_aliases : string array; p_proto : int }
type service_entry = { s_name : string; s_aliases : string array; s_port : int; s_proto : string }

let gethostname () =
  let name = C_data.zeros Linux.ni_maxhost in
  _done "gethostname" (_gethostname name (Bytes.length name - 1));
  C_data.up_to_nul (Text.freeze name)

let _host address =
  let open Linux.Hostent in
  let entry = C_data.entry_at address size in
  let read_address at = _address (Text.freeze (C_data.bytes_at at (C_data.get entry h_length))) in
  { h_name = C_data.get_string entry h_name; h_aliases = C_data.get_strings entry h_aliases;
    h_addrtype = Option.value (_domain (C_data.get entry h_addrtype)) ~default:PF_INET;
    h_addr_list = C_data.array_at read_address (C_data.get entry h_addr_list) }

let gethostbyname name = _host (_gethostbyname (C_data.key name))

let gethostbyaddr address =
  _host (_gethostbyaddr (_bytes_of address) (String.length (_bytes_of address)) (_family (_domain_of address)))

let _protocol address =
  let open Linux.Protoent in
  let entry = C_data.entry_at address size in
  { p_name = C_data.get_string entry p_name; p_aliases = C_data.get_strings entry p_aliases;
    p_proto = C_data.get entry p_proto }

let getprotobyname name = _protocol (_getprotobyname (C_data.key name))
let getprotobynumber number = _protocol (_getprotobynumber number)

(* To the network's order of bytes, or back *)
let _reordered port = Bytes.get_uint16_be (C_data.variable (Short 0) port) 0

let _service address =
  let open Linux.Servent in
  let entry = C_data.entry_at address size in
  { s_name = C_data.get_string entry s_name; s_aliases = C_data.get_strings entry s_aliases;
    s_port = _reordered (C_data.get entry s_port); s_proto = C_data.get_string entry s_proto }

let getservbyname name protocol = _service (_getservbyname (C_data.key name) (C_data.key protocol))
let getservbyport port protocol = _service (_getservbyport (_reordered port) (C_data.key protocol))

type addr_info = {
  ai_family : socket_domain; ai_socktype : socket_type; ai_protocol : int; ai_addr : sockaddr; ai_canonname : string;
}

type getaddrinfo_option =
  | AI_FAMILY of socket_domain | AI_SOCKTYPE of socket_type | AI_PROTOCOL of int | AI_NUMERICHOST | AI_CANONNAME
  | AI_PASSIVE

let _hints options =
  let open Linux.Addrinfo in
  let hints = C_data.zeros size in
  let add_flag flag = C_data.set hints ai_flags (C_data.get hints ai_flags lor flag) in
  let add = function
    | AI_FAMILY domain -> C_data.set hints ai_family (_family domain)
    | AI_SOCKTYPE kind -> C_data.set hints ai_socktype (_type_number kind)
    | AI_PROTOCOL protocol -> C_data.set hints ai_protocol protocol
    | AI_NUMERICHOST -> add_flag Linux.ai_numerichost
    | AI_CANONNAME -> add_flag Linux.ai_canonname
    | AI_PASSIVE -> add_flag Linux.ai_passive
  in
  List.iter add options;
  hints

let rec _infos address =
  if address = 0 then []
  else
    let open Linux.Addrinfo in
    let info = C_data.bytes_at address size in
    let get = C_data.get info in
    let sockaddr = _sockaddr_of (C_data.bytes_at (get ai_addr) (get ai_addrlen)) in
    let kind = Option.value (C_data.decode Linux.socket_types (get ai_socktype)) ~default:SOCK_STREAM in
    { ai_family = domain_of_sockaddr sockaddr; ai_socktype = kind; ai_protocol = get ai_protocol; ai_addr = sockaddr;
      ai_canonname = C_data.get_string info ai_canonname }
    :: _infos (get ai_next)

let getaddrinfo host service options =
  let first = C_data.zeros Linux.pointer_size in
  let look_up copies =
    let or_null text position = if text = "" then 0 else C_data.get copies (Long (position * Linux.pointer_size)) in
    _getaddrinfo (or_null host 0) (or_null service 1) (_hints options) first
  in
  if System.has_nul (host ^ service) || C_data.with_strings [| host; service |] look_up <> 0 then []
  else
    let infos = _infos (C_data.get first (Long 0)) in
    _freeaddrinfo (C_data.get first (Long 0));
    infos

type name_info = { ni_hostname : string; ni_service : string }
type getnameinfo_option = NI_NOFQDN | NI_NUMERICHOST | NI_NAMEREQD | NI_NUMERICSERV | NI_DGRAM

let getnameinfo sockaddr (options : getnameinfo_option list) =
  let structure = _structure_of sockaddr and room = Linux.ni_maxhost in
  let host = C_data.zeros room and service = C_data.zeros room and flags = C_data.encode_all Linux.name_flags options in
  if _getnameinfo structure (String.length structure) host room service room flags <> 0 then raise Not_found;
  { ni_hostname = C_data.up_to_nul (Text.freeze host); ni_service = C_data.up_to_nul (Text.freeze service) }
