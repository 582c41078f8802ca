(** Array, with labelled arguments. *)

include Array

let init count ~f = init count f
let make_matrix ~dimx ~dimy item = make_matrix dimx dimy item
let create_matrix = make_matrix
let sub items ~pos ~len = sub items pos len
let fill items ~pos ~len item = fill items pos len item
let blit ~src ~src_pos ~dst ~dst_pos ~len = blit src src_pos dst dst_pos len
let iter ~f items = iter f items
let iteri ~f items = iteri f items
let map ~f items = map f items
let mapi ~f items = mapi f items
let fold_left ~f ~init items = fold_left f init items
let fold_left_map ~f ~init items = fold_left_map f init items
let fold_right ~f items ~init = fold_right f items init
let iter2 ~f first second = iter2 f first second
let map2 ~f first second = map2 f first second
let for_all ~f items = for_all f items
let exists ~f items = exists f items
let for_all2 ~f first second = for_all2 f first second
let exists2 ~f first second = exists2 f first second
let mem item ~set = mem item set
let memq item ~set = memq item set
let find_opt ~f items = find_opt f items
let find_map ~f items = find_map f items
let sort ~cmp items = sort cmp items
let stable_sort ~cmp items = stable_sort cmp items
let fast_sort = stable_sort

let _added_after_4_13 = ()

let init_matrix ~dimx ~dimy ~f = init_matrix dimx dimy f
let map_inplace ~f items = map_inplace f items
let mapi_inplace ~f items = mapi_inplace f items
let find_index ~f items = find_index f items
let find_mapi ~f items = find_mapi f items
