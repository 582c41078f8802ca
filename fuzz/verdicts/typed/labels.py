"""Programs about labelled and optional arguments. All are integers, so a function's type is just its labels."""

from __future__ import annotations

from random import Random

_LABELS = ("", "", "", "~a", "~b", "~c", "?a", "?b")
_CALLEES = (
    "(if true then {0} else {0})",
    "(let g = {0} in g)",
    "(Fun.id {0})",
    "((); {0})",
    "List.({0})",
    "(match () with () -> {0})",
    "({0} : _)",
)
_EXPECTING = (
    "({function} : {type})",
    "({function} :> {type})",
    "(fun (g : {type}) -> g) {function}",
    "{function} |> fun (g : {type}) -> g",
    "Option.get (Some {function} : ({type}) option)",
    "fst (({function}, 1) : ({type}) * int)",
    "List.hd ([ {function} ] : ({type}) list)",
    "({{ contents = {function} }} : ({type}) ref).contents",
    "(fun () : ({type}) -> {function}) ()",
    "(fun ?(g : {type} = {function}) () -> g) ()",
    "let module M : sig val g : {type} end = struct let g = {function} end in M.g",
)
_HIGHER_ORDER = (
    "(fun g -> g {0}) {function}",
    "(fun g -> g {0} + g {1}) {function}",
    "(fun (g : {type}) -> g {0} + g {1}) {function}",
    "(fun g -> let n = g {0} in ignore (g : {type}); n + g {1}) {function}",
    "(fun g -> ignore (g : {type}); g {0}) {function}",
    "{function} |> fun g -> g {0}",
    "let rec g n = if n = 0 then 0 else h {0} and h : {type} = fun {parameters} -> 1 in g 1",
    "let rec g n = if n = 0 then 0 else h {0} and h {parameters} = 1 in g 1",
)


def labels(random: Random) -> list[str]:
    known = [random.choice(_LABELS) for _ in range(random.randint(1, 4))]
    terms = [f"({10**place} * x{place})" for place in range(len(known))]
    body = f"x{len(known) - 1}" if random.random() < 0.1 else " + ".join(terms)  # the first may return a variable
    annotation = f" : {_type(_slipped(known, random))}" if random.random() < 0.15 else ""
    lines = [f"let f{annotation} = fun {_parameters(known)} -> {body}"]
    for _ in range(random.randrange(3)):
        if random.random() < 0.5:
            text, known = _partly_applied(known, random)
        else:
            known = _slipped(known, random) if random.random() < 0.6 else _without_leading_options(known)
            text = random.choice(_EXPECTING).format(function=_callee(random), type=_type(known))
        lines.append(f"let f = {text}")
    return [*lines, *(f"let () = print_int ({_call(known, random)})" for _ in range(2))]


def _parameters(known: list[str]) -> str:
    forms = {"": "x{1}", "~": "{0}:x{1}", "?": "{0}:(x{1} = 9)"}
    return " ".join(forms[label[:1]].format(label, place) for place, label in enumerate(known))


def _type(known: list[str]) -> str:
    return "".join(f"{label.removeprefix('~')}:int -> " if label else "int -> " for label in known) + "int"


def _callee(random: Random) -> str:
    return random.choice(_CALLEES).format("f") if random.random() < 0.25 else "f"


def _without_leading_options(known: list[str]) -> list[str]:
    return _without_leading_options(known[1:]) if known and known[0].startswith("?") else known


def _slipped(known: list[str], random: Random) -> list[str]:
    """Most often unchanged."""
    match random.randrange(12):
        case 0:
            return random.sample(known, len(known))
        case 1:
            return known[1:]
        case 2:
            return [*known[:-1], random.choice(_LABELS)]
        case 3:
            return ["" for label in known if not label.startswith("?")]
        case _:
            return known


def _arguments(given: list[str], random: Random) -> str:
    def argument(label: str) -> str:
        number = random.randint(1, 8)
        if label.startswith("?"):
            return random.choice((f"~{label[1:]}:{number}", f"{label}:(Some {number})", f"{label}:None"))
        return f"{label}:{number}" if label else str(number)

    return " ".join(map(argument, random.sample(given, len(given)) if random.random() < 0.5 else given))


def _partly_applied(known: list[str], random: Random) -> tuple[str, list[str]]:
    """Also gives the labels that remain. A positional argument drops the optional parameters before it."""
    label = random.choice(known or [""])
    place = known.index(label) if known else 0
    before = [each for each in known[:place] if label or not each.startswith("?")]
    text = f"{_callee(random)} {_arguments([label], random)}"
    if not label and random.random() < 0.4:
        text = random.choice(("1 |> {}", "{} @@ 1")).format(_callee(random))
    return text, before + known[place + 1 :]


def _call(known: list[str], random: Random) -> str:
    def arguments() -> str:
        given = [each for each in known if not each.startswith("?") or random.random() < 0.6]
        return _arguments(_slipped(given, random), random)

    if known and random.random() < 0.3:
        form = random.choice(_HIGHER_ORDER)
        return form.format(
            arguments(), arguments(), function=_callee(random), type=_type(known), parameters=_parameters(known)
        )
    return f"{_callee(random)} {arguments()}"
