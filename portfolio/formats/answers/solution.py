"""Reads a solution from the table or the JSON that `portfolio solve` prints."""

import re
from collections.abc import Mapping
from typing import Any

import msgspec

from portfolio.formats import strict_json
from portfolio.formats.answers import arrays
from portfolio.formats.reading import Reading
from portfolio.strategies.problem.formula import Formula
from portfolio.strategies.problem.network import Network, Problem, Values, Variable
from portfolio.suggestions import unknown


def read_table(text: str, network: Network, reading: Reading) -> Values:
    return named_values(table_values(text, network, reading), network, reading)


def table_values(text: str, network: Network, reading: Reading) -> dict[str, str]:
    # A name may hold an equals sign; the printer puts spaces around its own.
    rows = (line.partition(" = " if " = " in line else "=") for line in text.split("\n"))
    entries = ((name.strip(), value.strip()) for name, sign, value in rows if sign and name.strip())
    given = dict(arrays.split(entries, {variable.name for variable in network.variables}))
    if network.variables and not given:
        raise reading.error("expected lines like 'x = 3', a JSON object or an <instantiation>")
    return given


def read_json(text: str, problem: Problem, reading: Reading) -> Values:
    given = json_values(text, reading)
    if isinstance(problem, Network):
        return named_values(given, problem, reading)
    return _model(given, problem, reading)


def json_values(text: str, reading: Reading) -> dict[str, Any]:
    """A whole result, or just an object from names to values."""
    try:
        given = msgspec.json.decode(text, type=dict[str, Any])
    except (msgspec.DecodeError, RecursionError) as error:
        strict_json.decode(text.encode(), reading)  # it is slower, and names the line of a fault
        raise reading.error(str(error)) from None
    if given.get("solution", {}) is None:
        raise reading.error("the result holds no solution")
    if isinstance(given.get("solution"), dict):
        given = given["solution"]
    return given


def _model(given: Mapping[str, Any], formula: Formula, reading: Reading) -> bytes:
    # One name more than were given is enough to find one that is missing.
    names = [str(variable) for variable in range(1, min(formula.variables, len(given) + 1) + 1)]
    if len(given) < formula.variables:
        given = {name: given[name] for name in names if name in given}
    _match_names(given, names, reading)
    for name in names:
        if given[name] not in (False, True):
            raise reading.error(f"{given[name]!r:.40} is not a value of variable {name}")
    return bytes(bool(given[name]) for name in names)


def named_values(given: Mapping[str, Any], network: Network, reading: Reading) -> tuple[int, ...]:
    _match_names(given, [variable.name for variable in network.variables], reading)
    symbols = {symbol: index for index, symbol in enumerate(network.symbols)}

    def value(variable: Variable) -> int:
        word = given[variable.name]
        word = str(int(word) if isinstance(word, bool) else word)
        if variable.symbolic and word in symbols:
            return symbols[word]
        if variable.symbolic or not re.fullmatch(r"[-+]?[0-9]{1,19}", word):
            raise reading.error(f"{word[:40]!r} is not a value of {variable.name}")
        return int(word)

    return tuple(map(value, network.variables))


def _match_names(given: Mapping[str, Any], names: list[str], reading: Reading) -> None:
    for name in sorted(given.keys() - set(names)):
        raise reading.error(unknown("variable", name, names))
    for name in names:
        if name not in given:
            raise reading.error(f"variable {name} is given no value")
