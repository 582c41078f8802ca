(* Stresses float arrays and float closures: matrix products, LU, conjugate gradients and numeric integration. *)

module Vector = struct
  let add = Array.map2 ( +. )
  let sub = Array.map2 ( -. )
  let scale k = Array.map (fun x -> k *. x)
  let sum = Array.fold_left ( +. ) 0.

  let dot a b =
    let total = ref 0. in
    for i = 0 to Array.length a - 1 do
      total := !total +. a.(i) *. b.(i)
    done;
    !total

  let norm v = sqrt (dot v v)
  let largest = Array.fold_left (fun best x -> max best (abs_float x)) 0.
end

module Matrix = struct
  type t = float array array

  let init rows columns f : t = Array.init rows (fun i -> Array.init columns (f i))
  let identity n = init n n (fun i j -> if i = j then 1. else 0.)
  let transpose m = init (Array.length m.(0)) (Array.length m) (fun i j -> m.(j).(i))
  let add = Array.map2 Vector.add
  let apply m v = Array.map (fun row -> Vector.dot row v) m
  let trace m = Vector.sum (Array.mapi (fun i row -> row.(i)) m)
  let distance a b = Vector.largest (Array.map2 (fun x y -> Vector.largest (Vector.sub x y)) a b)

  let mul a b =
    let rows = Array.length a and columns = Array.length b.(0) in
    let product = Array.make_matrix rows columns 0. in
    for i = 0 to rows - 1 do
      for j = 0 to columns - 1 do
        let total = ref 0. in
        for k = 0 to Array.length b - 1 do
          total := !total +. a.(i).(k) *. b.(k).(j)
        done;
        product.(i).(j) <- !total
      done
    done;
    product
end

module Lu = struct
  type t = { factors : Matrix.t; order : int array }

  exception Singular

  let swap items i j =
    let saved = items.(i) in
    items.(i) <- items.(j);
    items.(j) <- saved

  let decompose matrix =
    let n = Array.length matrix in
    let a = Array.map Array.copy matrix and order = Array.init n Fun.id in
    for k = 0 to n - 1 do
      let pivot = ref k in
      for i = k + 1 to n - 1 do
        if abs_float a.(i).(k) > abs_float a.(!pivot).(k) then pivot := i
      done;
      if a.(!pivot).(k) = 0. then raise Singular;
      swap a k !pivot;
      swap order k !pivot;
      for i = k + 1 to n - 1 do
        let ratio = a.(i).(k) /. a.(k).(k) in
        a.(i).(k) <- ratio;
        for j = k + 1 to n - 1 do
          a.(i).(j) <- a.(i).(j) -. ratio *. a.(k).(j)
        done
      done
    done;
    { factors = a; order }

  let solve { factors; order } b =
    let n = Array.length order and x = Array.map (Array.get b) order in
    let eliminate i first last =
      for j = first to last do
        x.(i) <- x.(i) -. factors.(i).(j) *. x.(j)
      done
    in
    for i = 1 to n - 1 do
      eliminate i 0 (i - 1)
    done;
    for i = n - 1 downto 0 do
      eliminate i (i + 1) (n - 1);
      x.(i) <- x.(i) /. factors.(i).(i)
    done;
    x

  let inverse lu = Matrix.transpose (Array.map (solve lu) (Matrix.identity (Array.length lu.order)))
end

let conjugate_gradient operator b =
  let rec improve steps x residual direction error =
    if sqrt error < 1e-9 || steps = 10 * Array.length b then x, steps
    else
      let image = operator direction in
      let alpha = error /. Vector.dot direction image in
      let x = Vector.add x (Vector.scale alpha direction) in
      let residual = Vector.sub residual (Vector.scale alpha image) in
      let error' = Vector.dot residual residual in
      improve (steps + 1) x residual (Vector.add residual (Vector.scale (error' /. error) direction)) error'
  in
  improve 0 (Array.map (fun _ -> 0.) b) b b (Vector.dot b b)

let laplacian v =
  let at i = if i < 0 || i >= Array.length v then 0. else v.(i) in
  Array.mapi (fun i x -> 2. *. x -. at (i - 1) -. at (i + 1)) v

let dominant_eigenvalue matrix =
  let rec iterate steps v =
    let image = Matrix.apply matrix v in
    if steps = 0 then Vector.dot v image else iterate (steps - 1) (Vector.scale (1. /. Vector.norm image) image)
  in
  iterate 30 (Array.make (Array.length matrix) 1.)

let sum_over first last term =
  let rec loop i total = if i > last then total else loop (i + 1) (total +. term i) in
  loop first 0.

let simpson ~panels f low high =
  let width = (high -. low) /. float panels in
  let panel i =
    let left = low +. float i *. width in
    f left +. 4. *. f (left +. width /. 2.) +. f (left +. width)
  in
  sum_over 0 (panels - 1) panel *. width /. 6.

let polynomial coefficients x = Array.fold_right (fun c total -> c +. x *. total) coefficients 0.

let volume_under ~panels surface = simpson ~panels (fun x -> simpson ~panels (surface x) 0. 1.) 0. 1.

let seed = ref 17

let random_float () =
  seed := !seed * 48271 mod 2147483647;
  float !seed /. 2147483647. -. 0.5

let () =
  let rounds = int_of_string Sys.argv.(1) and n = int_of_string Sys.argv.(2) in
  let traces = ref 0. and eigenvalues = ref 0. and volumes = ref 0. and heat = ref 0. in
  let steps = ref 0 and worst_error = ref 0. in
  let random_vector length = Array.init length (fun _ -> random_float ()) in
  for _ = 1 to rounds do
    let a = Matrix.init n n (fun _ _ -> random_float ()) and identity = Matrix.identity n in
    let positive = Matrix.add (Matrix.mul (Matrix.transpose a) a) identity in
    let lu = Lu.decompose positive and b = random_vector n in
    let inverse = Lu.inverse lu in
    let x, dense_steps = conjugate_gradient (Matrix.apply positive) b in
    let temperatures, sparse_steps = conjugate_gradient laplacian (random_vector (2 * n)) in
    let profile = polynomial (random_vector 5) in
    worst_error := max !worst_error (Matrix.distance (Matrix.mul positive inverse) identity);
    worst_error := max !worst_error (Vector.norm (Vector.sub x (Lu.solve lu b)));
    steps := !steps + dense_steps + sparse_steps;
    traces := !traces +. Matrix.trace inverse;
    heat := !heat +. Vector.largest temperatures;
    eigenvalues := !eigenvalues +. dominant_eigenvalue positive;
    volumes := !volumes +. volume_under ~panels:(n / 2) (fun x y -> profile (x *. y) /. sqrt (1. +. x *. x +. y *. y))
  done;
  Printf.printf "traces %.6f, eigenvalues %.6f, heat %.4f, volumes %.9f\n" !traces !eigenvalues !heat !volumes;
  Printf.printf "%d gradient steps, accurate: %b\n" !steps (!worst_error < 1e-6)
