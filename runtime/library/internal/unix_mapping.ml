(* Files and bigarrays. *)

open Unix_errors
open Unix_descriptors

external _mmap : int -> int -> int -> int -> file_descr -> int -> int = "C count mmap"
external _pwrite : file_descr -> string -> int -> int -> int = "C count pwrite"
external _read_at : file_descr -> int -> int -> int = "C blocking count read"
external _write_from : file_descr -> int -> int -> int = "C blocking count write"
external _getpagesize : unit -> int = "C int getpagesize"

let _most_dimensions = 16

(* Gives -1 for a size that no file has. *)
let _size_of element_size dims =
  let times size dim = if size < 0 || (dim > 0 && size > max_int / 2 / dim) then -1 else size * dim in
  Array.fold_left times element_size dims

(* The major dimension may be given as -1, and is then as large as the file allows. *)
let _fitted dims ~major ~element_size ~available =
  let dims = Array.copy dims and is_open = dims.(major) = -1 in
  if is_open then dims.(major) <- 1;
  if Array.exists (fun dim -> dim < 0) dims then invalid_arg "Unix.map_file: negative dimension";
  if is_open then begin
    let slice = _size_of element_size dims in
    if available < 0 then failwith "Unix.map_file: file position exceeds file size";
    if slice <= 0 || available mod slice <> 0 then failwith "Unix.map_file: file size doesn't match array dimensions";
    dims.(major) <- available / slice
  end;
  dims

let map_file file ?(pos = 0L) kind layout is_shared dims =
  let rank = Array.length dims and element_size = Bigarray.kind_size_in_bytes kind and first = Int64.to_int pos in
  if rank < 1 || rank > _most_dimensions then invalid_arg "Unix.map_file: bad number of dimensions";
  let available = (Unix_files._status_of "map_file" file).st_size - first in
  let dims = _fitted dims ~major:(if Bigarray._is_fortran layout then rank - 1 else 0) ~element_size ~available in
  let size = _size_of element_size dims in
  if size < 0 || first < 0 || Int64.of_int first <> pos then _fail EOVERFLOW "map_file" "";
  (* Writing its last byte lengthens the file. Unlike [ftruncate], that cannot cut what another process has added. *)
  if size > 0 && available < size then _done "map_file" (_pwrite file "\000" 1 (first + size - 1));
  if size = 0 then Bigarray.Genarray.create kind layout dims
  else
    let skip = first mod _getpagesize () and sharing = if is_shared then Linux.map_shared else Linux.map_private in
    let start = _checked "map_file" (_mmap 0 (skip + size) Linux.prot_read_write sharing file (first - skip)) in
    Bigarray._of_mapping kind layout dims ~start ~length:(skip + size) ~skip

(* The buffer is named again after the call, so that it is not freed while the thread is outside the heap. *)
let _on_bigarray call (buffer : (_, Bigarray.int8_unsigned_elt, Bigarray.c_layout) Bigarray.Array1.t) first count work =
  if not (Text.is_range (Bigarray.Array1.dim buffer) first count) then invalid_arg ("Unix." ^ call);
  let result = work ((Bigarray.Array1._view buffer).address + first) in
  ignore (Sys.opaque_identity buffer);
  result

let _added_after_4_13 = ()

let read_bigarray file buffer first count =
  _on_bigarray "read_bigarray" buffer first count (fun start -> _checked "read_bigarray" (_read_at file start count))

let single_write_bigarray file buffer first count =
  _on_bigarray "single_write_bigarray" buffer first count (fun start ->
      _checked "write_bigarray" (_write_from file start count))

let write_bigarray file buffer first count =
  _on_bigarray "write_bigarray" buffer first count (fun start ->
      _write_all "write_bigarray" count (fun written -> _write_from file (start + written) (count - written)))
