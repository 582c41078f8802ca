(* Many sparks demand the same values, and each is computed once. *)
let computed = Atomic.make 0
let table = Array.make 60 (lazy 0)

let () =
  for i = 0 to 59 do
    table.(i) <-
      lazy
        (Atomic.incr computed;
         if i < 2 then i
         else List.length (List.init 50 Fun.id) - 50 + Lazy.force table.(i - 1) + Lazy.force table.(i - 2))
  done

let () = for _ = 1 to 3 do for i = 59 downto 0 do par table.(i) () done done
let () = Printf.printf "%d\n" (Lazy.force table.(59))
let () = Printf.printf "%d\n" (Atomic.get computed)

let count = Atomic.make 0
let _ = Strategies.par_map (fun _ -> for _ = 1 to 500 do Atomic.incr count done) (List.init 8 Fun.id)
let () = Printf.printf "%d\n" (Atomic.get count)
