"""FlatZinc-JSON: the same items as FlatZinc's, in another syntax."""

from typing import Any, Literal

import msgspec

from portfolio.errors import InputError, UnsupportedError
from portfolio.formats import strict_json
from portfolio.formats.flatzinc.items import Call, Items, Shown, Unknown, Value
from portfolio.formats.flatzinc.parser import MAX_NESTING, NAME, NO_FLOATS, NO_SETS
from portfolio.formats.flatzinc.tokens import quoted
from portfolio.formats.reading import Reading
from portfolio.model import limits
from portfolio.strategies.problem.domain import BOOLEAN, Domain

SOLVE = -1  # the place of the solve item; a constraint's is its index


class _Annotated(msgspec.Struct, kw_only=True, forbid_unknown_fields=True):
    ann: list[Any] = []


class _Declared(_Annotated, kw_only=True):
    introduced: bool = False
    defined: bool = False


class _Variable(_Declared):
    type: Literal["bool", "int", "float", "set of int"]
    domain: list[Any] | None = None
    rhs: Any = None


class _Array(_Declared):
    a: list[Any]


class _Constraint(_Annotated):
    id: str
    args: list[Any]
    defines: str | list[str] = ""


class _Solve(_Annotated):
    method: Literal["satisfy", "minimize", "maximize"]
    objective: Any = None


class _Document(msgspec.Struct, forbid_unknown_fields=True):
    variables: dict[str, Any]  # converted one by one, since msgspec's errors name no key
    constraints: list[_Constraint]
    output: list[str]
    solve: _Solve
    arrays: dict[str, Any] = {}
    version: str = "1.0"


class Paths:
    """Names an item by its path, since a JSON text may be all one line."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading

    def where(self, place: int) -> str:
        return "solve" if place == SOLVE else f"constraints[{place}]"

    def note(self, places: list[int]) -> None:
        self.reading.note_places("constraints[{}]", places)


def parse(text: bytes, reading: Reading) -> Items:
    try:
        document = msgspec.convert(strict_json.decode(text, reading), _Document)
    except msgspec.ValidationError as error:
        raise reading.error(f"this is not FlatZinc-JSON: {error}") from None
    if document.version.partition(".")[0] != "1":
        raise reading.unsupported(f"FlatZinc-JSON {quoted(document.version)} is not supported")
    return _Parser(reading).items(document)


class _Parser:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._items = Items()
        self._known: dict[str, Value] = {}
        self._tally = limits.Tally()  # an array's name stands for all its items, each time

    def items(self, document: _Document) -> Items:
        path = "variables"
        try:
            limits.check_variable_count(len(document.variables))
            for name, variable in document.variables.items():
                path = f"variables.{name}"
                self._declare(name, self._unknown(name, msgspec.convert(variable, _Variable)))
            for name, variable in document.variables.items():  # an alias may look ahead
                if variable.get("rhs") is not None:
                    path = f"variables.{name}"
                    self._assign(name, variable["rhs"])
            for name, array in document.arrays.items():
                path = f"arrays.{name}"
                limits.check_array_name(name)
                self._declare(name, self._value(msgspec.convert(array, _Array).a))
            for place, constraint in enumerate(document.constraints):
                path = f"constraints[{place}]"
                call = Call(constraint.id, [self._value(each) for each in constraint.args], place)
                self._items.add(call, self._tally)
            path = "output"
            self._items.shown = list(map(self._shown, dict.fromkeys(document.output)))
            path = "solve"
            self._solve(document.solve)
        except msgspec.ValidationError as error:
            raise strict_json.placed(InputError(str(error)), self._reading, path) from None
        except InputError as error:
            raise strict_json.placed(error, self._reading, path) from None
        return self._items

    def _declare(self, name: str, value: Value) -> None:
        if not NAME.fullmatch(name):
            raise InputError(f"{quoted(name)} is not a name")
        if name in self._known:
            raise InputError(f"{name} is declared twice")
        self._known[name] = value

    def _unknown(self, name: str, variable: _Variable) -> Unknown:
        if variable.type not in ("bool", "int"):
            raise UnsupportedError(NO_FLOATS if variable.type == "float" else NO_SETS)
        unknown = Unknown(
            name, BOOLEAN if variable.type == "bool" else None, variable.type != "int"
        )
        if variable.domain is not None:
            unknown.restrict(_set(variable.domain))
        self._items.unknowns.append(unknown)
        return unknown

    def _assign(self, name: str, given: object) -> None:
        match self._known[name], self._value(given):
            case Unknown() as unknown, Unknown() as other if other.boolean or not unknown.boolean:
                unknown.merge_into(other)
            case Unknown() as unknown, int(value):
                unknown.restrict(Domain.between(int(value), int(value)))
            case _:
                raise InputError(f"{name} is given a value that is not of its type")

    def _shown(self, name: str) -> Shown:
        value = self._value(name)
        given = value if isinstance(value, list) else [value]
        cells = [cell for cell in given if isinstance(cell, Unknown | int)]
        if len(cells) < len(given):
            raise UnsupportedError(f"{name} cannot be output: it is neither integer nor Boolean")
        boolean = all(c.boolean if isinstance(c, Unknown) else isinstance(c, bool) for c in cells)
        return Shown(name, cells, boolean, ((1, len(cells)),) if isinstance(value, list) else ())

    def _solve(self, solve: _Solve) -> None:
        annotations = [self._value(each, annotating=True) for each in solve.ann]
        self._items.search = [each for each in annotations if isinstance(each, Call)]
        if (solve.method == "satisfy") != (solve.objective is None):
            raise InputError('"minimize" and "maximize" need an objective, and "satisfy" has none')
        if solve.objective is not None:
            objective = self._value(solve.objective)
            if not isinstance(objective, Unknown | int):
                raise InputError("the objective must be an integer or a variable")
            self._items.objective, self._items.maximize = objective, solve.method == "maximize"

    def _value(self, given: object, depth: int = 0, annotating: bool = False) -> Value:
        """In an annotation, a name that was never declared is another annotation."""
        match given:
            case str() if given in self._known:
                if isinstance(value := self._known[given], list) and annotating:
                    self._tally.add(len(value))
                return value
            case str() if annotating:
                return Call(given, [], SOLVE)
            case str():
                raise InputError(f"{quoted(given)} is not declared")
            case int():
                return limits.checked_value(given)
            case float():
                return given
            case list() if depth < MAX_NESTING:
                return [self._value(each, depth + 1, annotating) for each in given]
            case list():
                raise UnsupportedError(f"lists are nested deeper than the limit of {MAX_NESTING}")
            case {"set": list(intervals), **others} if not others:
                return _set(intervals)
            case {"string": str(string)}:
                return string
            case {"id": str(name), "args": list(arguments)} if annotating:
                return Call(name, [self._value(a, depth + 1, True) for a in arguments], SOLVE)
        raise InputError("expected a name, a number, a Boolean, a set or a list")


def _set(intervals: list[Any]) -> Domain:
    try:
        ends = msgspec.convert(intervals, list[tuple[int, int]])
    except msgspec.ValidationError:
        raise InputError("a set is a list of integer ranges, such as [[1, 3], [5, 5]]") from None
    return Domain.union((limits.checked_value(a), limits.checked_value(b)) for a, b in ends)
