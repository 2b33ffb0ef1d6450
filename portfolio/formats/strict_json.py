"""JSON text as plain values, with errors that name the place and the cause."""

import json
import re
from collections import Counter
from typing import NoReturn

from portfolio.errors import InputError
from portfolio.formats import source
from portfolio.formats.reading import Reading
from portfolio.model.limits import MAX_DIGITS
from portfolio.suggestions import MAX_SHOWN

_LONG_NUMBER = re.compile(rb"[0-9](?<![0-9]{2})[0-9]{%d}" % MAX_DIGITS)
_UP_TO_CONSTANT = re.compile(r'(?:[^"NI]++|"(?:[^"\\]|\\.)*+")*+')  # NaN or Infinity
# Any escape. One character past U+FFFF is written as two surrogates, and group 1 is a lone one.
_ESCAPE = re.compile(r"(?i)\\(?:ud[89ab]..\\ud[c-f]..|(ud[89a-f]..)|.)")


def placed(error: InputError, reading: Reading, path: str) -> InputError:
    place = f"{reading.name}, {path[:MAX_SHOWN]}" if path else reading.name
    return type(error)(f"{place}: {error}")


def decode(text: bytes, reading: Reading) -> object:
    """msgspec tells no line numbers, and lets a repeated key hide the earlier one."""
    characters = source.decode(text, reading)

    def unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
        if len(members := dict(pairs)) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise reading.error(f"the key {key!r} appears twice in one object")
        return members

    def short(digits: str) -> int:
        if len(digits) > MAX_DIGITS:
            raise reading.unsupported("a number has too many digits")
        return int(digits)

    def refuse(constant: str) -> NoReturn:
        before = _UP_TO_CONSTANT.match(characters)
        assert before is not None
        raise reading.error(f"JSON has no {constant}; write an integer", before[0].count("\n") + 1)

    # Only `int` itself is called without a Python frame, which a large table would feel.
    parse_int = short if _LONG_NUMBER.search(text) else int
    try:
        values = json.loads(
            characters, object_pairs_hook=unique, parse_int=parse_int, parse_constant=refuse
        )
    except json.JSONDecodeError as error:
        cause = f"malformed JSON at column {error.colno}: {_syntax_fault(error)}"
        raise reading.error(cause, error.lineno) from None
    except RecursionError:
        raise reading.error("the JSON is nested too deeply") from None
    _refuse_lone_surrogates(characters, reading)
    return values


def _refuse_lone_surrogates(characters: str, reading: Reading) -> None:
    """`json` lets them through, but a string that holds one can be neither sent nor printed."""
    for escape in _ESCAPE.finditer(characters):
        if escape[1]:
            line = characters.count("\n", 0, escape.start()) + 1
            raise reading.error(f"{escape[0]} is only half of a character", line)


def _syntax_fault(error: json.JSONDecodeError) -> str:
    """Names the habits that people bring from other languages and from word processors."""
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if rest.startswith(("//", "/*", "#")):
        return 'JSON has no comments; remove this one, or put it in a "note"'
    if rest.startswith(tuple("'\u2018\u2019\u201c\u201d")):
        return f"a string needs straight double quotes, not {rest[0]}"
    if "control character" in error.msg:
        return "a string is not closed, or holds a tab or another control character"
    if before.endswith(",") and rest.startswith(("]", "}")):
        return f"no comma may come before {rest[0]}"
    return error.msg
