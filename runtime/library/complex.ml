(** Complex numbers. *)

type t = { re : float; im : float }

let zero = { re = 0.; im = 0. }
let one = { re = 1.; im = 0. }
let i = { re = 0.; im = 1. }
let neg z = { re = -.z.re; im = -.z.im }
let conj z = { z with im = -.z.im }
let add a b = { re = a.re +. b.re; im = a.im +. b.im }
let sub a b = { re = a.re -. b.re; im = a.im -. b.im }
let mul a b = { re = (a.re *. b.re) -. (a.im *. b.im); im = (a.re *. b.im) +. (a.im *. b.re) }

(* Smith's method, which scales by the divisor's larger part so as not to overflow. *)
let div a b =
  if abs_float b.re >= abs_float b.im then
    let ratio = b.im /. b.re in
    let scale = b.re +. (ratio *. b.im) in
    { re = (a.re +. (ratio *. a.im)) /. scale; im = (a.im -. (ratio *. a.re)) /. scale }
  else
    let ratio = b.re /. b.im in
    let scale = b.im +. (ratio *. b.re) in
    { re = ((ratio *. a.re) +. a.im) /. scale; im = ((ratio *. a.im) -. a.re) /. scale }

let inv z = div one z
let norm2 z = (z.re *. z.re) +. (z.im *. z.im)
let _stretch ratio = sqrt (1. +. (ratio *. ratio))

let norm z =
  let across = abs_float z.re and up = abs_float z.im in
  if across = 0. || up = 0. then across +. up
  else if across >= up then across *. _stretch (up /. across)
  else up *. _stretch (across /. up)

let arg z = atan2 z.im z.re
let polar size angle = { re = cos angle *. size; im = sin angle *. size }

(* The larger part of the root is found first, and the other by division, so that nothing cancels. *)
let sqrt z =
  if z.re = 0. && z.im = 0. then zero
  else
    let across = abs_float z.re and up = abs_float z.im in
    let larger =
      if across >= up then sqrt across *. sqrt (0.5 *. (1. +. _stretch (up /. across)))
      else sqrt up *. sqrt (0.5 *. ((across /. up) +. _stretch (across /. up)))
    in
    if z.re >= 0. then { re = larger; im = 0.5 *. z.im /. larger }
    else { re = 0.5 *. up /. larger; im = (if z.im >= 0. then larger else -.larger) }

let exp z = polar (exp z.re) z.im
let log z = { re = log (norm z); im = arg z }
let pow base power = exp (mul power (log base))
