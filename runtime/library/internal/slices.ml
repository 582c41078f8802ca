(* What all ranks of bigarray have in common: new views of the same storage, and work on all the elements. *)

open Views

(* [skipped] counts elements. *)
let within array skipped layout dims =
  view array.storage (array.address + (skipped * element_bytes array.kind)) array.kind layout dims

(* Along the axis whose index changes most slowly, which is C's first and Fortran's last. *)
let sub array first length =
  let dims = Array.copy array.dims and first = first - array.layout in
  let axis = if array.layout = 0 then 0 else count dims - 1 in
  if count dims = 0 || not (Text.is_range dims.(axis) first length) then invalid_arg "Bigarray.sub: bad sub-array";
  dims.(axis) <- 1;
  let skipped = product first dims in
  dims.(axis) <- length;
  within array skipped array.layout dims

(* Fixes the indices of those axes. *)
let slice array fixed =
  let rank = count array.dims - count fixed in
  if rank < 0 then invalid_arg "Bigarray.slice: too many indices";
  let free = Array.make rank array.layout in
  let corner, first =
    if array.layout = 0 then (Array.append fixed free, count fixed) else (Array.append free fixed, 0)
  in
  within array (Elements.position array corner) array.layout (Array.sub array.dims first rank)

let reshape array dims =
  check_dims "Bigarray.reshape" dims;
  if product 1 dims <> product 1 array.dims then invalid_arg "Bigarray.reshape: size mismatch";
  within array 0 array.layout dims

let change_layout array layout =
  let rank = count array.dims in
  if layout = array.layout then array else within array 0 layout (Array.init rank (fun i -> array.dims.(rank - 1 - i)))

let blit source target =
  if source.dims <> target.dims then invalid_arg "Bigarray.blit: dimension mismatch";
  blit_bytes source 0 target 0 (size_in_bytes source)

(* The part that is filled doubles, until it is too large to stay in the cache. *)
let fill array element =
  let total = size_in_bytes array in
  let rec from filled =
    if filled < total then begin
      let piece = min (min filled 16384) (total - filled) in
      blit_bytes array 0 array filled piece;
      from (filled + piece)
    end
  in
  if total > 0 then (Elements.write array 0 element; from (element_bytes array.kind))
