(* Stresses float records and options: traces rays through reflecting spheres, planes and triangles. *)

module Vec = struct
  type t = { x : float; y : float; z : float }

  let make x y z = { x; y; z }
  let zero = make 0. 0. 0.
  let add a b = { x = a.x +. b.x; y = a.y +. b.y; z = a.z +. b.z }
  let sub a b = { x = a.x -. b.x; y = a.y -. b.y; z = a.z -. b.z }
  let mul a b = { x = a.x *. b.x; y = a.y *. b.y; z = a.z *. b.z }
  let scale k v = { x = k *. v.x; y = k *. v.y; z = k *. v.z }
  let dot a b = a.x *. b.x +. a.y *. b.y +. a.z *. b.z
  let cross a b = { x = a.y *. b.z -. a.z *. b.y; y = a.z *. b.x -. a.x *. b.z; z = a.x *. b.y -. a.y *. b.x }
  let length v = sqrt (dot v v)
  let normalise v = scale (1. /. length v) v
  let reflect v normal = sub v (scale (2. *. dot v normal) normal)
end

type ray = { origin : Vec.t; direction : Vec.t }

type shape =
  | Sphere of { centre : Vec.t; radius : float }
  | Plane of { normal : Vec.t; offset : float }
  | Triangle of Vec.t * Vec.t * Vec.t

type texture = Solid of Vec.t | Chequered of Vec.t * Vec.t
type body = { shape : shape; texture : texture; reflectivity : float }
type light = { position : Vec.t; intensity : Vec.t }
type scene = { bodies : body list; lights : light list }
type hit = { distance : float; body : body }

let epsilon = 1e-6
let point_at ray distance = Vec.add ray.origin (Vec.scale distance ray.direction)
let if_ahead distance = if distance > epsilon then Some distance else None

let intersect ray = function
  | Sphere { centre; radius } ->
    let to_centre = Vec.sub centre ray.origin in
    let along = Vec.dot to_centre ray.direction in
    let discriminant = along *. along -. Vec.dot to_centre to_centre +. radius *. radius in
    if discriminant < 0. then None
    else
      let half_chord = sqrt discriminant in
      if along -. half_chord > epsilon then Some (along -. half_chord) else if_ahead (along +. half_chord)
  | Plane { normal; offset } ->
    let slope = Vec.dot normal ray.direction in
    if Float.abs slope < epsilon then None else if_ahead ((offset -. Vec.dot normal ray.origin) /. slope)
  | Triangle (a, b, c) ->
    let ab = Vec.sub b a and ac = Vec.sub c a in
    let p = Vec.cross ray.direction ac in
    let determinant = Vec.dot ab p in
    if Float.abs determinant < epsilon then None
    else
      let from_corner = Vec.sub ray.origin a in
      let q = Vec.cross from_corner ab in
      let u = Vec.dot from_corner p /. determinant and v = Vec.dot ray.direction q /. determinant in
      if u < 0. || v < 0. || u +. v > 1. then None else if_ahead (Vec.dot ac q /. determinant)

let normal_at point = function
  | Sphere { centre; _ } -> Vec.normalise (Vec.sub point centre)
  | Plane { normal; _ } -> normal
  | Triangle (a, b, c) -> Vec.normalise (Vec.cross (Vec.sub b a) (Vec.sub c a))

let colour_at (point : Vec.t) = function
  | Solid colour -> colour
  | Chequered (even, odd) -> if int_of_float (floor point.x +. floor point.z) land 1 = 0 then even else odd

let nearest_hit scene ray =
  let closer best body =
    match intersect ray body.shape, best with
    | None, _ -> best
    | Some distance, Some hit when hit.distance <= distance -> best
    | Some distance, _ -> Some { distance; body }
  in
  List.fold_left closer None scene.bodies

let is_blocked scene ray limit =
  List.exists
    (fun body -> match intersect ray body.shape with Some distance -> distance < limit | None -> false)
    scene.bodies

let rec power base exponent = if exponent = 0 then 1. else base *. power base (exponent - 1)

let illumination scene point normal mirrored =
  let add_light total light =
    let to_light = Vec.sub light.position point in
    let direction = Vec.normalise to_light in
    let diffuse = Vec.dot normal direction in
    if diffuse <= 0. || is_blocked scene { origin = point; direction } (Vec.length to_light) then total
    else
      let specular = power (Float.max 0. (Vec.dot mirrored direction)) 12 in
      Vec.add total (Vec.scale (diffuse +. specular) light.intensity)
  in
  List.fold_left add_light (Vec.make 0.1 0.1 0.1) scene.lights

let sky ray = Vec.scale (0.6 +. 0.4 *. ray.direction.y) (Vec.make 0.5 0.7 1.)

let rec trace scene bounces ray =
  match nearest_hit scene ray with
  | None -> sky ray
  | Some { distance; body } ->
    let point = point_at ray distance in
    let outward = normal_at point body.shape in
    let normal = if Vec.dot outward ray.direction > 0. then Vec.scale (-1.) outward else outward in
    let mirrored = Vec.reflect ray.direction normal in
    let matte = Vec.mul (colour_at point body.texture) (illumination scene point normal mirrored) in
    if bounces = 0 || body.reflectivity = 0. then matte
    else
      let reflected = trace scene (bounces - 1) { origin = point; direction = mirrored } in
      Vec.add (Vec.scale (1. -. body.reflectivity) matte) (Vec.scale body.reflectivity reflected)

let scene =
  let ball i =
    let column = float (i mod 4) and row = float (i / 4) in
    let radius = 0.5 +. 0.1 *. float (i mod 3) in
    { shape = Sphere { centre = Vec.make (2. *. column -. 3.) radius (4. +. 2. *. row); radius };
      texture = Solid (Vec.make (0.25 *. column +. 0.2) (0.3 *. row +. 0.2) 0.6);
      reflectivity = 0.2 *. column }
  in
  let face a b =
    { shape = Triangle (a, b, Vec.make 0. 5. 12.); texture = Solid (Vec.make 0.9 0.8 0.3); reflectivity = 0.5 }
  in
  let ground =
    { shape = Plane { normal = Vec.make 0. 1. 0.; offset = 0. };
      texture = Chequered (Vec.make 0.9 0.9 0.9, Vec.make 0.2 0.2 0.2);
      reflectivity = 0.25 }
  in
  let left = Vec.make (-4.) 0. 13. and front = Vec.make 0. 0. 10. and right = Vec.make 4. 0. 13. in
  { bodies = ground :: face left front :: face front right :: List.init 12 ball;
    lights =
      [ { position = Vec.make (-6.) 8. 0.; intensity = Vec.make 0.7 0.6 0.6 };
        { position = Vec.make 5. 6. 2.; intensity = Vec.make 0.3 0.4 0.5 } ] }

let render size =
  let camera = Vec.make 0.1 2.5 (-1.) in
  let offset i = (float i +. 0.5) /. float size -. 0.5 in
  fun row ->
    Array.init size (fun column ->
        let direction = Vec.normalise (Vec.make (offset column) (-0.2 -. offset row) 1.) in
        trace scene 5 { origin = camera; direction })

let to_byte channel = min 255 (int_of_float (255. *. sqrt channel))
let mix h x = (h * 31 + x) mod 1_000_000_007

let () =
  let size = int_of_string Sys.argv.(1) in
  let render_row = render size in
  let checksum = ref 0 and total = ref Vec.zero in
  for row = 0 to size - 1 do
    Array.iter
      (fun ({ Vec.x; y; z } as colour) ->
         checksum := List.fold_left (fun h channel -> mix h (to_byte channel)) !checksum [ x; y; z ];
         total := Vec.add !total colour)
      (render_row row)
  done;
  let mean = Vec.scale (1. /. float (size * size)) !total in
  Printf.printf "checksum %d\nmean colour %.6f %.6f %.6f\n" !checksum mean.x mean.y mean.z
