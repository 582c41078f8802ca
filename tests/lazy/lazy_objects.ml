(* Arguments and immutable instance variables wait until they are needed. Mutable variables and receivers do not. *)
let say text value = print_string text; value

class stream (head : int) (tail : stream) = object
  val head = head
  method head = head
  method tail = tail
  method with_head h = {< head = h >}
  method either first (a : int) b = if first then a else b
end

let rec from n = new stream n (from (n + 1))
let rec ones = new stream 1 ones

class account start = object (self)
  val mutable balance : float = say "opened " start
  val note = say "noted " "note"
  method note = note
  method balance = balance
  method private add x = balance <- balance +. x
  method deposit x = self#add x; self
  initializer print_string "ready "
end

class bonus start unused = object inherit account start as super method! deposit x = super#deposit (2. *. x) end

module type ACCOUNT = sig class account : float -> object ('a) method note : string method balance : float method deposit : float -> 'a end end
let hidden = (module struct class account start = bonus start (failwith "unused") end : ACCOUNT)

let () =
  print_int (from 1)#tail#tail#head;
  print_int (ones#with_head (failwith "unused"))#tail#head;
  print_int (ones#either true 5 (failwith "unused"));
  print_newline ();
  let _never = new account 0. and a = new bonus 1. (failwith "unused") in
  print_string "before ";
  print_float (a#deposit 2.)#balance;
  print_string a#note; print_string a#note; print_newline ();
  let module M = (val hidden) in
  let extra = say "extra " 10. in
  let b = object inherit M.account 3. as super method! balance = super#balance +. extra initializer print_string "too " end in
  print_float ((Oo.copy b)#deposit 1.)#balance;
  print_string (if a = a && b <> Oo.copy b then " distinct" else " same");
  print_newline ()
