(* Stresses closures: a monadic combinator library parses generated JSON, which is then printed back. *)

module Parser = struct
  type input = { text : string; offset : int }
  type 'a reply = Parsed of 'a * input | Failed of int * string
  type 'a t = input -> 'a reply

  let return value : 'a t = fun input -> Parsed (value, input)
  let fail expected : 'a t = fun input -> Failed (input.offset, expected)

  let ( >>= ) (p : 'a t) (f : 'a -> 'b t) : 'b t =
    fun input ->
    match p input with
    | Parsed (value, rest) -> f value rest
    | Failed (offset, expected) -> Failed (offset, expected)

  let ( let* ) = ( >>= )
  let ( >>| ) p f = p >>= fun value -> return (f value)
  let ( *> ) p q = p >>= fun _ -> q
  let ( <* ) p q = p >>= fun value -> q *> return value

  (* The second parser is tried only if the first fails without consuming anything. *)
  let ( <|> ) p q input = match p input with Failed (offset, _) when offset = input.offset -> q input | reply -> reply

  let choice expected parsers = List.fold_right ( <|> ) parsers (fail expected)
  let optional default p = p <|> return default

  let fix define =
    let rec p = lazy (define (fun input -> Lazy.force p input)) in
    Lazy.force p

  let many p = fix (fun more -> optional [] (p >>= fun first -> more >>| List.cons first))
  let many1 p = let rest = many p in p >>= fun first -> rest >>| List.cons first

  let sep_by separator p =
    let rest = many (separator *> p) in
    optional [] (p >>= fun first -> rest >>| List.cons first)

  let satisfy expected accepts ({ text; offset } as input) =
    if offset < String.length text && accepts text.[offset] then
      Parsed (text.[offset], { input with offset = offset + 1 })
    else Failed (offset, expected)

  let char c = satisfy (String.make 1 c) (Char.equal c)
  let word text = String.fold_left (fun p c -> p <* char c) (return ()) text
  let between opening closing p = opening *> p <* closing
  let at_end input = if input.offset = String.length input.text then return () input else fail "the end" input

  let run p text =
    match (p <* at_end) { text; offset = 0 } with
    | Parsed (value, _) -> Ok value
    | Failed (offset, expected) -> Error (Printf.sprintf "expected %s at offset %d" expected offset)
end

type json =
  | Null
  | Bool of bool
  | Int of int
  | Float of float
  | String of string
  | Array of json list
  | Object of (string * json) list

let implode chars = String.of_seq (List.to_seq chars)

let json_parser =
  let open Parser in
  let spaces = many (satisfy "a space" (function ' ' | '\n' | '\t' -> true | _ -> false)) in
  let token p = p <* spaces in
  let symbol c = token (char c) in
  let digits = many1 (satisfy "a digit" (function '0' .. '9' -> true | _ -> false)) >>| implode in
  let number =
    let* sign = optional "" (char '-' *> return "-") in
    let* whole = digits in
    let* fraction = optional None (char '.' *> digits >>| Option.some) in
    match fraction with
    | None -> return (Int (int_of_string (sign ^ whole)))
    | Some fraction -> return (Float (float_of_string (sign ^ whole ^ "." ^ fraction)))
  in
  let escape = choice "an escape" [ char '"'; char '\\'; char 'n' *> return '\n'; char 't' *> return '\t' ] in
  let character = char '\\' *> escape <|> satisfy "a character" (fun c -> c <> '"') in
  let quoted = between (char '"') (char '"') (many character) >>| implode in
  let sequence opening closing item = between (symbol opening) (char closing) (sep_by (symbol ',') item) in
  let value =
    fix (fun value ->
        let member =
          let* key = token quoted <* symbol ':' in
          let* contents = value in
          return (key, contents)
        in
        token
          (choice "a value"
             [ (quoted >>| fun text -> String text);
               number;
               (sequence '[' ']' value >>| fun items -> Array items);
               (sequence '{' '}' member >>| fun members -> Object members);
               word "true" *> return (Bool true);
               word "false" *> return (Bool false);
               word "null" *> return Null ]))
  in
  spaces *> value

let to_string json =
  let buffer = Buffer.create 256 in
  let add = Buffer.add_string buffer in
  let quote text =
    add "\"";
    String.iter
      (function
        | '"' -> add "\\\""
        | '\\' -> add "\\\\"
        | '\n' -> add "\\n"
        | '\t' -> add "\\t"
        | c -> Buffer.add_char buffer c)
      text;
    add "\""
  in
  let sequence opening closing separator print items =
    add opening;
    List.iteri (fun i item -> if i > 0 then add separator; print item) items;
    add closing
  in
  let rec print = function
    | Null -> add "null"
    | Bool b -> add (string_of_bool b)
    | Int n -> add (string_of_int n)
    | Float x -> Printf.bprintf buffer "%.3f" x
    | String text -> quote text
    | Array items -> sequence "[" "]" ", " print items
    | Object members -> sequence "{ " " }" ",\n  " (fun (key, value) -> quote key; add ": "; print value) members
  in
  print json;
  Buffer.contents buffer

let seed = ref 55

let random bound =
  seed := !seed * 48271 mod 2147483647;
  !seed mod bound

let random_string () =
  String.init (1 + random 10) (fun _ -> if random 20 = 0 then "\"\\\n\t ".[random 5] else Char.chr (97 + random 26))

let rec random_json depth =
  match if depth = 0 then random 6 else 5 + random 5 with
  | 0 -> if random 3 = 0 then Null else Bool (random 2 = 0)
  | 1 | 2 -> Int (random 200_000 - 50_000)
  | 3 -> Float (float (random 80_000 - 40_000) /. 8.)
  | 4 | 5 -> String (random_string ())
  | 6 | 7 -> Array (List.init (random 7) (fun _ -> random_json (depth - 1)))
  | _ ->
    let member _ =
      let key = random_string () in
      key, random_json (depth - 1)
    in
    Object (List.init (1 + random 5) member)

let digest h text = String.fold_left (fun h c -> (h * 31 + Char.code c) mod 1_000_000_007) h text

let () =
  let documents = int_of_string Sys.argv.(1) in
  let bytes = ref 0 and intact = ref 0 and rejected = ref 0 and checksum = ref 0 in
  for i = 1 to documents do
    let document = random_json (1 + i mod 5) in
    let text = to_string document in
    let text = if i mod 7 = 0 then String.sub text 0 (random (String.length text)) else text in
    bytes := !bytes + String.length text;
    match Parser.run json_parser text with
    | Ok parsed ->
      if parsed = document then incr intact;
      checksum := digest !checksum (to_string parsed)
    | Error message ->
      incr rejected;
      checksum := digest !checksum message
  done;
  Printf.printf "%d bytes, %d documents intact, %d rejected\nchecksum %d\n" !bytes !intact !rejected !checksum
