(* Files, directories, descriptors, the calendar, users and terminals. *)
open Unix

let show name work =
  Printf.printf "%s: %s\n%!" name (try work () with raised -> Printexc.to_string raised)

let fails name work = show name (fun () -> ignore (work ()); "no error")
let contents path = let channel = open_in path in really_input_string channel (in_channel_length channel)
let root = "files-" ^ string_of_int (getpid ())

let () =
  ignore (umask 0o022);
  mkdir root 0o777;
  chdir root;
  let file = openfile "a" [ O_RDWR; O_CREAT; O_EXCL ] 0o666 and big = String.init 200_000 (fun i -> Char.chr (i mod 251)) in
  show "one write" (fun () -> string_of_int (single_write_substring file big 0 200_000));
  show "the rest" (fun () -> string_of_int (write_substring file big 65536 (200_000 - 65536)));
  show "whole" (fun () -> string_of_bool (contents "a" = big));
  show "read at an offset" (fun () ->
      let buffer = Bytes.make 6 '.' in
      ignore (lseek file 97 SEEK_SET);
      let count = read file buffer 2 3 in
      Printf.sprintf "%d %s %Ld" count (Bytes.to_string buffer) (LargeFile.lseek file (-1L) SEEK_END));
  ftruncate file 10;
  utimes "a" 1.5 951_782_400.25;
  symlink "a" "b";
  link ~follow:true "b" "c";
  mkfifo "d" 0o600;
  let status = fstat file in
  Printf.printf "%o %d %d %.2f %.2f %b\n" status.st_perm status.st_size status.st_nlink status.st_atime status.st_mtime
    (status = stat "b" && (LargeFile.stat "c").st_size = 10L && status.st_uid = geteuid ());
  show "kinds" (fun () ->
      string_of_bool
        (List.map (fun path -> (lstat path).st_kind) [ "."; "a"; "b"; "d"; "/dev/null" ]
         = [ S_DIR; S_REG; S_LNK; S_FIFO; S_CHR ]));
  show "device" (fun () -> string_of_int (stat "/dev/null").st_rdev);
  show "links" (fun () -> readlink "b" ^ string_of_bool (realpath "b" = getcwd () ^ "/a"));
  let directory = opendir "." in
  let rec names () = match readdir directory with name -> name :: names () | exception End_of_file -> [] in
  show "entries" (fun () -> ignore (names ()); rewinddir directory; String.concat " " (List.sort compare (names ())));
  closedir directory;
  fails "closed" (fun () -> readdir directory);
  fails "exists" (fun () -> openfile "a" [ O_CREAT; O_EXCL ] 0);
  fails "NUL" (fun () -> unlink "a\000b");
  fails "range" (fun () -> read file (Bytes.create 2) 1 2);
  fails "folder" (fun () -> in_channel_of_descr (openfile "." [] 0));
  fails "terminal" (fun () -> tcgetattr file);
  fails "unknown" (fun () -> raise (Unix_error (EUNKNOWNERR 122, error_message EISDIR, "\n")));
  let mapped = Bigarray.array1_of_genarray (map_file file ~pos:4098L Bigarray.char Bigarray.c_layout true [| 3 |]) in
  Bigarray.Array1.fill mapped 'm';
  show "mapped" (fun () -> String.escaped (String.sub (contents "a") 4097 4));
  let rows width = map_file file Bigarray.int8_unsigned Bigarray.fortran_layout false [| width; -1 |] in
  show "rows" (fun () -> string_of_int (Bigarray.Genarray.nth_dim (rows 3) 1));
  fails "uneven" (fun () -> rows 2);
  UnixLabels.rename ~dst:"e" ~src:"c";
  List.iter unlink [ "a"; "b"; "d"; "e" ];
  chdir "..";
  rmdir root

(* A pipe that would block takes what fits, and then refuses. *)
let () =
  let exit, entrance = pipe () in
  set_nonblock entrance;
  set_nonblock exit;
  fails "empty" (fun () -> read exit (Bytes.create 1) 0 1);
  show "nothing ready" (fun () -> string_of_bool (select [ exit ] [] [] 0.01 = ([], [], [])));
  show "short" (fun () -> string_of_bool (write entrance (Bytes.create 3_000_000) 0 3_000_000 < 3_000_000));
  fails "full" (fun () -> write_substring entrance "x" 0 1);
  show "ready" (fun () -> string_of_bool (select [ exit ] [ entrance ] [] (-1.) = ([ exit ], [], [])));
  let first = out_channel_of_descr stdout in
  ignore (out_channel_of_descr stdout);
  output_string first "an older channel is still flushed at the end\n"

let () =
  let date t = Printf.sprintf "%d-%d-%d %d:%d day %d %b" t.tm_year t.tm_mon t.tm_mday t.tm_hour t.tm_min t.tm_wday t.tm_isdst in
  show "utc" (fun () -> date (gmtime 1e9));
  putenv "TZ" "CET-1CEST,M3.5.0,M10.5.0/3";
  show "set" (fun () -> Sys.getenv "TZ" ^ string_of_bool (Array.mem ("TZ=" ^ getenv "TZ") (environment ())));
  show "local" (fun () -> date (localtime 1e9));
  show "normalised" (fun () -> let time, t = mktime { (gmtime 1e9) with tm_mday = 70 } in Printf.sprintf "%.0f %s" time (date t));
  fails "too late" (fun () -> gmtime 1e18);
  show "clocks" (fun () -> string_of_bool (abs_float (gettimeofday () -. time ()) < 100. && (times ()).tms_utime >= 0.));
  show "root" (fun () -> (getpwuid 0).pw_name ^ string_of_int (getgrnam (getgrgid 0).gr_name).gr_gid);
  fails "nobody" (fun () -> getpwnam "no such user")
