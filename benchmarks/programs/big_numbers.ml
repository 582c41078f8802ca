(* Stresses int arrays and division: arbitrary-precision factorials, Fibonacci numbers and digits of pi. *)

(* A natural number is its limbs, least significant first, with no leading zero. *)
module Nat = struct
  type t = int array

  let base = 100_000_000
  let karatsuba_threshold = 32
  let zero : t = [||]
  let is_zero n = Array.length n = 0
  let limb n i = if i < Array.length n then n.(i) else 0

  let trim limbs =
    let rec significant length = if length > 0 && limbs.(length - 1) = 0 then significant (length - 1) else length in
    let length = significant (Array.length limbs) in
    if length = Array.length limbs then limbs else Array.sub limbs 0 length

  let of_int n = trim [| n mod base; n / base mod base; n / base / base |]
  let one = of_int 1

  let compare a b =
    let rec from i = if i < 0 then 0 else if a.(i) <> b.(i) then compare a.(i) b.(i) else from (i - 1) in
    if Array.length a <> Array.length b then compare (Array.length a) (Array.length b) else from (Array.length a - 1)

  let add a b =
    let sum = Array.make (1 + max (Array.length a) (Array.length b)) 0 and carry = ref 0 in
    for i = 0 to Array.length sum - 1 do
      let total = limb a i + limb b i + !carry in
      sum.(i) <- total mod base;
      carry := total / base
    done;
    trim sum

  let sub a b =
    if compare a b < 0 then invalid_arg "Nat.sub";
    let borrow = ref 0 in
    let subtract i digit =
      let difference = digit - limb b i - !borrow in
      borrow := if difference < 0 then 1 else 0;
      difference + !borrow * base
    in
    trim (Array.mapi subtract a)

  let shift n limbs = if is_zero n then n else Array.append (Array.make limbs 0) n

  let split n limbs =
    if Array.length n <= limbs then n, zero
    else trim (Array.sub n 0 limbs), Array.sub n limbs (Array.length n - limbs)

  let long_multiply a b =
    let product = Array.make (Array.length a + Array.length b) 0 in
    Array.iteri
      (fun i digit ->
         let carry = ref 0 in
         for j = 0 to Array.length b - 1 do
           let total = product.(i + j) + digit * b.(j) + !carry in
           product.(i + j) <- total mod base;
           carry := total / base
         done;
         product.(i + Array.length b) <- !carry)
      a;
    trim product

  let rec mul a b =
    if min (Array.length a) (Array.length b) < karatsuba_threshold then long_multiply a b
    else
      let half = max (Array.length a) (Array.length b) / 2 in
      let a_low, a_high = split a half and b_low, b_high = split b half in
      let low = mul a_low b_low and high = mul a_high b_high in
      let middle = sub (mul (add a_low a_high) (add b_low b_high)) (add low high) in
      add low (add (shift middle half) (shift high (2 * half)))

  let mul_int n factor = long_multiply (of_int factor) n

  let div_int n divisor =
    let quotient = Array.make (Array.length n) 0 and remainder = ref 0 in
    for i = Array.length n - 1 downto 0 do
      let current = !remainder * base + n.(i) in
      quotient.(i) <- current / divisor;
      remainder := current mod divisor
    done;
    trim quotient

  (* Scaling makes the divisor's top limb large, so each guess at a quotient limb is at most two too high. *)
  let div_mod dividend divisor =
    if is_zero divisor then raise Division_by_zero;
    let top = Array.length divisor - 1 in
    let scale = base / (divisor.(top) + 1) in
    let dividend = mul_int dividend scale and divisor = mul_int divisor scale in
    let quotient = Array.make (Array.length dividend) 0 and remainder = ref zero in
    for i = Array.length dividend - 1 downto 0 do
      let current = trim (Array.append [| dividend.(i) |] !remainder) in
      let rec settle guess product =
        if compare product current > 0 then settle (guess - 1) (sub product divisor) else guess, product
      in
      let guess = min (base - 1) ((limb current (top + 1) * base + limb current top) / divisor.(top)) in
      let digit, product = settle guess (mul_int divisor guess) in
      quotient.(i) <- digit;
      remainder := sub current product
    done;
    trim quotient, div_int !remainder scale

  let rec pow n exponent =
    if exponent = 0 then one
    else
      let root = pow n (exponent / 2) in
      let square = mul root root in
      if exponent mod 2 = 0 then square else mul n square

  let to_string n =
    match List.rev (Array.to_list n) with
    | [] -> "0"
    | top :: rest -> String.concat "" (string_of_int top :: List.map (Printf.sprintf "%08d") rest)
end

let rec range_product low high =
  if low > high then Nat.one
  else if low = high then Nat.of_int low
  else
    let middle = (low + high) / 2 in
    Nat.mul (range_product low middle) (range_product (middle + 1) high)

let factorial n = range_product 1 n

let binomial n k =
  let quotient, remainder = Nat.div_mod (range_product (n - k + 1) n) (factorial k) in
  assert (Nat.is_zero remainder);
  quotient

let rec fibonacci_pair n =
  if n = 0 then Nat.zero, Nat.one
  else
    let a, b = fibonacci_pair (n / 2) in
    let even = Nat.mul a (Nat.sub (Nat.add b b) a) and odd = Nat.add (Nat.mul a a) (Nat.mul b b) in
    if n mod 2 = 0 then even, odd else odd, Nat.add even odd

let arctan_of_inverse unit x =
  let rec sum total power k =
    if Nat.is_zero power then total
    else
      let combine = if k mod 2 = 0 then Nat.add else Nat.sub in
      sum (combine total (Nat.div_int power (2 * k + 1))) (Nat.div_int power (x * x)) (k + 1)
  in
  sum Nat.zero (Nat.div_int unit x) 0

(* Machin's formula, with eight guard digits. *)
let pi digits =
  let unit = Nat.pow (Nat.of_int 10) (digits + 7) in
  let scaled = Nat.sub (Nat.mul_int (arctan_of_inverse unit 5) 16) (Nat.mul_int (arctan_of_inverse unit 239) 4) in
  Nat.div_int scaled Nat.base

let report name number =
  let digits = Nat.to_string number in
  let checksum = String.fold_left (fun h c -> (h * 31 + Char.code c) mod 1_000_000_007) 0 digits in
  let length = String.length digits in
  Printf.printf "%s: %s... (%d digits, checksum %d)\n" name (String.sub digits 0 (min 20 length)) length checksum

let () =
  let size = int_of_string Sys.argv.(1) in
  report "pi" (pi size);
  report "factorial" (factorial (3 * size));
  report "binomial" (binomial size (size / 2));
  report "fibonacci" (fst (fibonacci_pair (50 * size)))
