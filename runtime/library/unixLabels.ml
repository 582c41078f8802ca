(** Unix, with labels. *)

include Unix

let execv ~prog ~args = execv prog args
let execve ~prog ~args ~env = execve prog args env
let execvp ~prog ~args = execvp prog args
let execvpe ~prog ~args ~env = execvpe prog args env
let waitpid ~mode process = waitpid mode process
let openfile path ~mode ~perm = openfile path mode perm
let read file ~buf ~pos ~len = read file buf pos len
let write file ~buf ~pos ~len = write file buf pos len
let single_write file ~buf ~pos ~len = single_write file buf pos len
let write_substring file ~buf ~pos ~len = write_substring file buf pos len
let single_write_substring file ~buf ~pos ~len = single_write_substring file buf pos len
let lseek file offset ~mode = lseek file offset mode
let truncate path ~len = truncate path len
let ftruncate file ~len = ftruncate file len
let map_file file ?pos ~kind ~layout ~shared ~dims = map_file file ?pos kind layout shared dims
let rename ~src ~dst = rename src dst
let link ?follow ~src ~dst = link ?follow src dst
let chmod path ~perm = chmod path perm
let fchmod file ~perm = fchmod file perm
let chown path ~uid ~gid = chown path uid gid
let fchown file ~uid ~gid = fchown file uid gid
let access path ~perm = access path perm
let dup2 ?cloexec ~src ~dst = dup2 ?cloexec src dst
let mkdir path ~perm = mkdir path perm
let mkfifo path ~perm = mkfifo path perm
let create_process ~prog ~args ~stdin ~stdout ~stderr = create_process prog args stdin stdout stderr
let create_process_env ~prog ~args ~env ~stdin ~stdout ~stderr = create_process_env prog args env stdin stdout stderr
let open_process_full command ~env = open_process_full command env
let symlink ?to_dir ~src ~dst = symlink ?to_dir src dst
let select ~read ~write ~except ~timeout = select read write except timeout
let lockf file ~mode ~len = lockf file mode len
let kill ~pid ~signal = kill pid signal
let sigprocmask ~mode signals = sigprocmask mode signals
let utimes path ~access ~modif = utimes path access modif
let socket ?cloexec ~domain ~kind ~protocol = socket ?cloexec domain kind protocol
let socketpair ?cloexec ~domain ~kind ~protocol = socketpair ?cloexec domain kind protocol
let bind file ~addr = bind file addr
let connect file ~addr = connect file addr
let listen file ~max = listen file max
let shutdown file ~mode = shutdown file mode
let recv file ~buf ~pos ~len ~mode = recv file buf pos len mode
let recvfrom file ~buf ~pos ~len ~mode = recvfrom file buf pos len mode
let send file ~buf ~pos ~len ~mode = send file buf pos len mode
let send_substring file ~buf ~pos ~len ~mode = send_substring file buf pos len mode
let sendto file ~buf ~pos ~len ~mode ~addr = sendto file buf pos len mode addr
let sendto_substring file ~buf ~pos ~len ~mode addr = sendto_substring file buf pos len mode addr
let establish_server serve ~addr = establish_server serve addr
let getservbyname name ~protocol = getservbyname name protocol
let getservbyport port ~protocol = getservbyport port protocol
let tcsetattr file ~mode settings = tcsetattr file mode settings
let tcsendbreak file ~duration = tcsendbreak file duration
let tcflush file ~mode = tcflush file mode
let tcflow file ~mode = tcflow file mode

let _added_after_4_13 = ()

let read_bigarray file ~buf ~pos ~len = read_bigarray file buf pos len
let write_bigarray file ~buf ~pos ~len = write_bigarray file buf pos len
let single_write_bigarray file ~buf ~pos ~len = single_write_bigarray file buf pos len
