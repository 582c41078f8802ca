(* Inheritance, hiding, initializers, and the order in which a class's parts are evaluated. *)
let say text value = print_string text; value
let line () = print_newline ()

class point x_init = object (self)
  val mutable x = x_init
  method x = x
  method move d = x <- x + d
  method private secret = 100
  method reveal = self#secret + x
  method print = Printf.printf "%d" self#x
  initializer Printf.printf "[point %d]" x
end

class coloured x (colour : string) = object (self)
  inherit point x as super
  val colour = colour
  method colour = colour
  method! private secret = super#secret * 2
  method! print = print_string "("; super#print; Printf.printf ", %s)" self#colour
  initializer self#print
end

let () =
  let p = new coloured 3 "red" in
  p#move 4; p#print; print_int p#reveal; line ()

(* One parent twice: each copy has its own parameter, but they share the variable. *)
class tagged (tag : string) = object val mutable count = 0 method show = count <- count + 1; tag ^ string_of_int count end
class both = object
  inherit tagged "a" as first
  inherit tagged "b" as second
  method all = let one = first#show in one ^ second#show
end
let () = let b = new both in print_string b#all; print_string b#show; line ()

(* The last definition wins, whether it is a method or an inherit. *)
class early = object (self) method show = "mine" inherit tagged "t" method again = self#show end
let () = print_endline (new early)#again

(* What a class type hides is another member than a subclass's of the same name. *)
class hidden : object method get : int method bump : unit end = object (self)
  val mutable n = 1
  method private step = 10
  method get = n
  method bump = n <- n + self#step
end
class reuses = object (self)
  val mutable n = "text"
  method private step = "!"
  inherit hidden
  method text = n <- n ^ self#step; n
end
let () = let r = new reuses in r#bump; r#bump; Printf.printf "%d %s\n" r#get r#text

(* A private method made public, and virtual members that another parent defines. *)
class published x = object inherit point x method virtual secret : int end
class virtual needs = object (self)
  val virtual mutable total : float
  method virtual private rate : float
  method grow = total <- total *. self#rate; total
end
class gives = object val mutable total = 2. method private rate = 1.5 end
class whole = object inherit needs inherit gives end
class reversed = object inherit gives inherit needs end
let () = Printf.printf "%d %g %g\n" (new published 0)#secret (new whole)#grow (new reversed)#grow

(* A `let` before the parameters runs once. *)
class counted = let made = say "once " (ref 0) in fun name -> let number = incr made; !made in object
  method name = name ^ string_of_int number ^ "/" ^ string_of_int !made
end
class recounted = object inherit counted "sub" end
let () = let a = new counted "a" in let b = new recounted in print_endline (a#name ^ " " ^ b#name)

class ordered x y = let () = say "let " () in object val v = say "v " (x + y) initializer say "i " () end
class applied = ordered (say "x " 1) (say "y " 2)
class around = object val w = say "w " 1 initializer say "j " () inherit ordered (say "X " 1) 2 val u = say "u " 1 initializer say "k " () end
class staged a = let () = say "first " () in fun b -> object method sum = a + b end
let () =
  ignore (new applied); ignore (new around); line ();
  let partial = new staged 1 in
  print_int ((partial 2)#sum + (partial 3)#sum); line ();
  let o = object val a = 1 val b = 2 method m x y = a + b + x + y method c = {< b = say "B" 1; a = say "A" 5 >} end in
  print_int ((say "o" o)#c#m (say "1" 1) (say "2" 2)); line ()

(* Labels, defaults and patterns among the parameters *)
class box ?(width = 10) ?border ~label (low, high) = object
  method text = Printf.sprintf "%s %d %s %d" label width (Option.value border ~default:"-") (high - low)
end
class wide = box ~width:80
class named = object inherit box ~border:"#" ~label:"n" (1, 2) end
let () = List.iter (fun b -> print_endline b#text) [ new box ~label:"a" (0, 3); new wide ~label:"b" (2, 9); new named ]

(* Recursive classes *)
class virtual tree = object method virtual size : int method virtual add : int -> tree end
and leaf = object (self) inherit tree method size = 0 method add n = new node n (self :> leaf) (self :> leaf) end
and node n (left : tree) (right : tree) = object
  inherit tree
  method size = 1 + left#size + right#size
  method add m = if m < n then new node n (left#add m) right else if m > n then new node n left (right#add m) else new node n left right
end
let () = print_int (List.fold_left (fun t n -> t#add n) (new leaf) [ 5; 2; 8; 2; 9; 1 ])#size; line ()

(* A variable of a parameter's type, which a subclass makes a float *)
class ['a] cell (first : 'a) = object val mutable held = first method get = held method set v = held <- v method copy = {< >} end
class accumulator = object inherit [float] cell 0.5 method add x = held <- held +. x end
class read_only : object val held : float method get : float method set : float -> unit end =
  object val mutable held = 1.25 method get = held method set v = held <- v end
class peeks = object inherit read_only method twice = 2. *. held end
let () =
  let a = new accumulator and plain = new cell 1.5 and p = new peeks in
  let before = a#get and copy = a#copy and other = Oo.copy a in
  a#add 1.; copy#set 7.; other#add 0.25; plain#set 2.5; p#set 4.;
  Printf.printf "%g %g %g %g %g %g %s\n" before a#get copy#get other#get plain#get p#twice (new cell "s")#get
