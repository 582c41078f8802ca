(** List, with labelled arguments. *)

include List

let init ~len ~f = init len f
let equal ~eq first second = equal eq first second
let compare ~cmp first second = compare cmp first second
let compare_length_with items ~len = compare_length_with items len
let iter ~f items = iter f items
let iteri ~f items = iteri f items
let map ~f items = map f items
let mapi ~f items = mapi f items
let rev_map ~f items = rev_map f items
let filter_map ~f items = filter_map f items
let concat_map ~f items = concat_map f items
let fold_left_map ~f ~init items = fold_left_map f init items
let fold_left ~f ~init items = fold_left f init items
let fold_right ~f items ~init = fold_right f items init
let iter2 ~f first second = iter2 f first second
let map2 ~f first second = map2 f first second
let rev_map2 ~f first second = rev_map2 f first second
let fold_left2 ~f ~init first second = fold_left2 f init first second
let fold_right2 ~f first second ~init = fold_right2 f first second init
let for_all ~f items = for_all f items
let exists ~f items = exists f items
let for_all2 ~f first second = for_all2 f first second
let exists2 ~f first second = exists2 f first second
let mem item ~set = mem item set
let memq item ~set = memq item set
let find ~f items = find f items
let find_opt ~f items = find_opt f items
let find_map ~f items = find_map f items
let filter ~f items = filter f items
let find_all = filter
let filteri ~f items = filteri f items
let partition ~f items = partition f items
let partition_map ~f items = partition_map f items
let mem_assoc key ~map = mem_assoc key map
let mem_assq key ~map = mem_assq key map
let stable_sort ~cmp items = stable_sort cmp items
let sort = stable_sort
let fast_sort = stable_sort
let sort_uniq ~cmp items = sort_uniq cmp items
let merge ~cmp first second = merge cmp first second

let _added_after_4_13 = ()

let find_index ~f items = find_index f items
let find_mapi ~f items = find_mapi f items
let take_while ~f items = take_while f items
let drop_while ~f items = drop_while f items
