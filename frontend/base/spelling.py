"""What a name that is not bound may have been meant as."""

from __future__ import annotations

from collections.abc import Iterable

_LONGEST_COMPARED = 80

# For each language: its names, and how each is written here.
_ELSEWHERE = {
    "Standard ML": """nil []; NONE None; SOME Some; andalso &&; orelse ||; div /; hd List.hd; tl List.tl;
        size String.length; real float; print print_string; Int.toString string_of_int;
        Bool.toString string_of_bool; Option.valOf Option.get; valOf Option.get;
        List.foldl List.fold_left; List.foldr List.fold_right; String.size String.length; o fun x -> f (g x);
        LESS -1; GREATER 1; EQUAL 0; Fail Failure; app List.iter; List.app List.iter; val let;
        fn fun x -> ...; case match ... with; handle try ... with; datatype type""",
    "Haskell": """True true; False false; Nothing None; Just Some; ++ @; /= <>; $ @@; !! List.nth;
        head List.hd; tail List.tl; reverse List.rev; foldl List.fold_left; foldr List.fold_right;
        putStrLn print_endline; putStr print_string; show string_of_int; zip List.combine; elem List.mem;
        error failwith; otherwise _; fromIntegral float_of_int; where let ... in""",
    "other languages": "elif else if; elsif else if; % mod; null None; len List.length; println print_endline",
}
_FOREIGN = {
    name: (language, meant)
    for language, entries in _ELSEWHERE.items()
    for name, meant in (entry.split(maxsplit=1) for entry in entries.split(";"))
}


def translation(name: str, what: str) -> str | None:
    """A hint, for a name that another language has."""
    if name == "return":
        return "there is no `return`: a function's result is the value of its body"
    language, meant = _FOREIGN.get(name, ("", ""))
    return (
        f"`{name}` is from {language}; here it is `{meant}`" if language and what in ("value", "constructor") else None
    )


def nearest(name: str, known: Iterable[str]) -> list[str]:
    """The best guess, if any is close. Of equally close names, that defined last."""
    if len(name) > _LONGEST_COMPARED or not name[0].isalpha():
        return []
    plain, allowed, best = _plain(name), min((len(name) + 1) // 4 + (len(name) == 3), 3), []
    letters = set(plain)
    for each in known:
        if each != name and each[0].isalpha() and abs(len(other := _plain(each)) - len(plain)) <= allowed:
            distance = _distance(plain, other) if len(letters - set(other)) <= allowed else allowed + 1
            if distance <= allowed and 2 * distance < len(name):
                allowed, best = distance, [each]
    return best


def _plain(name: str) -> str:
    return name.replace("_", "").lower()


def _distance(one: str, other: str) -> int:
    """Edits, where a swap of neighbours is one (Damerau)."""
    older, old = [0], list(range(len(other) + 1))
    for i, char in enumerate(one, 1):
        row = [i]
        for j, wanted in enumerate(other, 1):
            cost = min(old[j] + 1, row[-1] + 1, old[j - 1] + (char != wanted))
            if i > 1 and j > 1 and char == other[j - 2] and one[i - 2] == wanted:
                cost = min(cost, older[j - 2] + 1)
            row.append(cost)
        older, old = old, row
    return old[-1]
