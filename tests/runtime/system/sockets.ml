(* Sockets of this process's own, on the loopback address. No name is looked up. *)
open Unix

let say format = Printf.printf (format ^^ "\n%!")
let fails work = try ignore (work ()); say "no error" with raised -> say "%s" (Printexc.to_string raised)
let bound kind = let it = socket PF_INET kind 0 in bind it (ADDR_INET (inet_addr_loopback, 0)); it

let show = function
  | ADDR_UNIX path -> String.escaped path
  | ADDR_INET (address, port) -> Printf.sprintf "%s port %d" (string_of_inet_addr address) port

let () =
  let server = bound SOCK_STREAM in
  let address = getsockname server in
  fails (fun () -> open_connection address);
  listen server 1;
  say "listening %b" (getsockopt server SO_ACCEPTCONN);
  let input, output = open_connection address in
  let client, peer = accept server in
  say "same peer %b" (peer = getsockname (descr_of_out_channel output) && peer = getpeername client);
  output_string output "hello\n";
  flush output;
  shutdown_connection input;
  let buffer = Bytes.make 9 '.' in
  let peeked = recv client buffer 1 2 [ MSG_PEEK ] in
  let count = recv client buffer 3 6 [] in
  say "%d %d %S" peeked count (Bytes.to_string buffer);
  say "then %d" (read client buffer 0 1);
  ignore (send_substring client "..reply\n" 2 6 []);
  say "%s" (input_line input);
  setsockopt client TCP_NODELAY true;
  setsockopt_optint client SO_LINGER (Some 3);
  setsockopt_float client SO_RCVTIMEO 0.5;
  say "%b %b %g %b" (getsockopt client TCP_NODELAY) (getsockopt_optint client SO_LINGER = Some 3)
    (getsockopt_float client SO_RCVTIMEO) (getsockopt_error client = None);
  fails (fun () -> bind (socket PF_INET SOCK_STREAM 0) address)

let () =
  let one = bound SOCK_DGRAM and other = bound SOCK_DGRAM and buffer = Bytes.make 4 '.' in
  ignore (sendto_substring one "datagram" 0 8 [] (getsockname other));
  let count, sender = recvfrom other buffer 0 4 [] in
  say "%d %s %b" count (Bytes.to_string buffer) (sender = getsockname one);
  fails (fun () -> in_channel_of_descr one);
  let left, right = socketpair PF_UNIX SOCK_STREAM 0 and path = Printf.sprintf "socket-%d" (getpid ()) in
  ignore (write_substring left "pair" 0 4);
  say "%d %S" (read right buffer 0 4) (show (getpeername left));
  let named = socket PF_UNIX SOCK_STREAM 0 in
  bind named (ADDR_UNIX path);
  say "%b %b" (getsockname named = ADDR_UNIX path) ((stat path).st_kind = S_SOCK);
  unlink path;
  fails (fun () -> bind named (ADDR_UNIX (String.make 108 'x')))

let () =
  List.iter
    (fun text -> let address = inet_addr_of_string text in say "%s %b" (string_of_inet_addr address) (is_inet6_addr address))
    [ "127.0.0.1"; "0:0::1" ];
  say "%b" (inet_addr_of_string "::1" = inet6_addr_loopback && inet_addr_of_string "0.0.0.0" = inet_addr_any);
  fails (fun () -> inet_addr_of_string "127.1");
  getaddrinfo "127.0.0.1" "8080" [ AI_NUMERICHOST; AI_SOCKTYPE SOCK_DGRAM ]
  |> List.iter (fun info -> say "%s %d" (show info.ai_addr) info.ai_protocol);
  let names = getnameinfo (ADDR_INET (inet6_addr_loopback, 515)) [ NI_NUMERICHOST; NI_NUMERICSERV ] in
  say "%s %s" names.ni_hostname names.ni_service;
  say "%s" (string_of_inet_addr (gethostbyname "127.0.0.1").h_addr_list.(0))
