"""Small random changes to a source file or a log: the slips of a person, and the damage of a disk."""

from __future__ import annotations

import re
import struct
from random import Random

from mlc.frontend.parsing.lexer import KEYWORDS

_PIECE = re.compile(rb"""[\w']+|"(?:[^"\\\n]|\\.)*"|[-+*/<>=@^|&:.!]+|\s+|.""", re.DOTALL)
_SYMBOLS = """( ) [ ] [| |] { } ; ;; , . .. : :: := :> -> <- => | = + +. - * ! ? ~ ~x: ?y: # ` ' " (* *) {| |} \\ @ let*
    [@ [@@@warning"-a"] 0 1. 1L 0x 1e 'a' '\\999' "%d" "%" "\\u{d800}" 99999999999999999999 () [] _ x X X.y 'a `A"""
_WORDS = [each.encode() for each in (*sorted(KEYWORDS), *_SYMBOLS.split(), "\n", "\r", "\t", "\0", "\u201c", "\xa0")]
_EXTREMES = [0, 1, 2, 7, 8, 255, 256, 1 << 20, (1 << 31) - 1, (1 << 32) - 1]


def mutated_source(content: bytes, other: bytes, random: Random) -> bytes:
    """`other` is another program, to take pieces from."""
    pieces: list[bytes] = _PIECE.findall(content) or [b""]
    for _ in range(random.choice((1, 1, 1, 2, 3, 8))):
        start = random.randrange(len(pieces))
        end = start + random.choice((1, 1, 1, 2, 5, 20))
        match random.randrange(8):
            case 0:
                pieces[start:end] = [b""]
            case 1:
                pieces.insert(start, b" " + random.choice(_WORDS) + b" ")
            case 2:
                pieces[start] = random.choice(_WORDS)
            case 3:
                pieces[start:start] = pieces[start:end]
            case 4:
                offset = random.randrange(len(other) + 1)
                pieces[start:end] = [other[offset : offset + random.randrange(80)]]
            case 5:
                return mutated_bytes(b"".join(pieces), random)
            case _:  # a name or a literal for another, which most often leaves the syntax whole
                words = [n for n, piece in enumerate(pieces) if _is_operand(piece)] or [start]
                pieces[random.choice(words)] = pieces[random.choice(words)]
    return b"".join(pieces)


def _is_operand(piece: bytes) -> bool:
    return (piece[:1].isalnum() or piece[:1] == b'"') and piece.decode("latin-1") not in KEYWORDS


def mutated_bytes(content: bytes, random: Random) -> bytes:
    changed = bytearray(content)
    for _ in range(random.choice((1, 1, 2, 4, 16))):
        start = random.randrange(len(changed) + 1)
        aligned, length = start & -8, random.choice((8, 16, 24, 32, 64))
        match random.randrange(8):
            case 0:
                del changed[start:]
            case 1:
                changed[start : start + 1] = random.randbytes(1)
            case 2:
                changed[start:start] = random.randbytes(random.randrange(1, 9))
            case 3:
                del changed[aligned : aligned + length]
            case 4:
                origin = random.randrange(len(changed) + 1) & -8
                changed[aligned:aligned] = changed[origin : origin + length]
            case 5:
                changed[start & -4 : (start & -4) + 4] = struct.pack("<I", random.choice(_EXTREMES))
            case 6:
                changed[start & -4 : (start & -4) + 4] = struct.pack("<I", random.randrange(40))
            case _:
                changed[aligned : aligned + 2] = random.randrange(10), random.randrange(16)
    return bytes(changed)
