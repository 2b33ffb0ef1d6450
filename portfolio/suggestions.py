"""Words an error about a name that is not known."""

from collections.abc import Iterable
from itertools import islice

MAX_SHOWN = 100  # characters of a name
MAX_COMPARED = 5000  # known names; a problem may have millions, and each comparison is slow


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """For instance: unknown strategy 'walkst'; did you mean 'walksat'?"""
    import difflib  # only an error pays for it

    name = name[:MAX_SHOWN]
    spellings = {
        each.casefold(): each for each in islice(known, MAX_COMPARED) if len(each) <= MAX_SHOWN
    }
    nearest = difflib.get_close_matches(name.casefold(), spellings, n=1, cutoff=0)
    advice = f"; did you mean {spellings[nearest[0]]!r}?" if nearest else ""
    return f"unknown {what} {name!r}{advice}"
