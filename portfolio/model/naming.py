"""What things are called: their user's name for them, or a constraint's place in the script."""

import functools
import os
import sys

from portfolio.errors import InputError
from portfolio.strategies.problem.statements import Role


class UnknownNameError(InputError, KeyError):
    __str__ = InputError.__str__  # a KeyError would put the message in quotes


def label(name: object, depth: int) -> tuple[str, Role]:
    """Without a name, the place of the call that is so many frames above the caller."""
    if name is None:
        frame = sys._getframe(depth + 1)
        return _place(frame.f_code.co_filename, frame.f_lineno)
    if not isinstance(name, str) or not name or _encodable(name) != name:
        raise InputError(f"the name of a constraint must be some text, not {name!r}")
    return str(name), Role.NAMED


def whole_characters(text: str) -> str:
    """Python lets a string hold a lone surrogate, which can be neither sent nor printed."""
    if not text.isascii() and _encodable(text) != text:
        raise InputError(f"{text!r} holds half of a character")
    return text


@functools.lru_cache(maxsize=1024)
def _place(path: str, line: int) -> tuple[str, Role]:
    return f"{_encodable(os.path.basename(path))}:{line}", Role.PLACED


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()
