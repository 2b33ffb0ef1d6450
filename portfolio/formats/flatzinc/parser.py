"""FlatZinc's grammar: from tokens to items."""

import math
import re

from portfolio.errors import InputError, UnsupportedError
from portfolio.formats.flatzinc.items import (
    Call,
    Items,
    Shown,
    Unknown,
    Value,
    as_domain,
    length_of,
    placed,
)
from portfolio.formats.flatzinc.tokens import END, Tokens, quoted
from portfolio.model import limits
from portfolio.strategies.problem.domain import BOOLEAN, Domain

MAX_NESTING = 100  # of lists and annotations
NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
DECIMAL = re.compile(r"-?[0-9]+")
OTHER_BASE = re.compile(r"-?0(x[0-9A-Fa-f]+|o[0-7]+)")
FLOAT = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")
TYPE_WORDS = frozenset({"array", "var", "bool", "int", "float", "set"})
NOT_FLAT = "if this is a MiniZinc model, run it with `minizinc --solver portfolio`"
NO_FLOATS = "floats are not supported: portfolio solves over integers and Booleans"
NO_SETS = (
    "set variables are not supported in FlatZinc: "
    "`minizinc --solver portfolio` turns them into Booleans"
)
SORTS: dict[str, tuple[type, ...]] = {
    "bool": (bool,),
    "int": (int,),
    "float": (float, int),
    "set": (range, Domain, float),
}


def parse(tokens: Tokens) -> Items:
    parser = _Parser(tokens.words)
    try:
        return parser.model()
    except InputError as error:
        raise placed(error, tokens, max(parser.at - 1, 0)) from None


class _Parser:
    """A fault is raised just after the token that shows it has been taken."""

    def __init__(self, words: list[str]) -> None:
        self.at = 0
        self._words = words
        self._items = Items()
        self._known: dict[str, Value] = {"true": True, "false": False}  # names, and numbers met
        self._domains: dict[range | Domain, Domain] = {}
        self._tally = limits.Tally()  # an array's name stands for all its items, each time

    def model(self) -> Items:
        while (word := self._take()) != "solve":
            if word == "constraint":
                self._constraint()
            elif word in TYPE_WORDS:
                self._declaration(word)
            elif word == "predicate":
                self._predicate()
            elif word == END:
                raise InputError("there is no solve item: the file may be cut short")
            else:
                raise _unexpected("a declaration, a constraint or the solve item", word)
            self._expect(";")
        self._solve()
        if (word := self._take()) != END:
            raise _unexpected("nothing after the solve item", word)
        return self._items

    def _take(self) -> str:
        self.at += 1
        return self._words[self.at - 1]

    def _accept(self, word: str) -> bool:
        if self._words[self.at] != word:
            return False
        self.at += 1
        return True

    def _expect(self, wanted: str) -> None:
        if (word := self._take()) != wanted:
            raise _unexpected(repr(wanted), word)

    def _name(self) -> str:
        if not ((word := self._take()).isascii() and word.isidentifier()):
            raise _unexpected("a name", word)
        return word

    def _predicate(self) -> None:
        """Only its parameters are skipped. It is the use of an unknown one that is refused."""
        self._name()
        self._expect("(")
        while self._words[self.at] not in ("(", ")", ";", END):
            self.at += 1
        self._expect(")")

    def _constraint(self) -> None:
        place, name = self.at, self._name()
        self._expect("(")
        self._items.add(Call(name, self._values(")", 0, False), place), self._tally)
        self._annotations()

    def _solve(self) -> None:
        self._items.search = self._annotations()
        goal = self._take()
        if goal in ("minimize", "maximize"):
            objective = self._value(0, False)
            if isinstance(objective, float):
                raise UnsupportedError(NO_FLOATS)
            if not isinstance(objective, Unknown | int):
                raise InputError("the objective must be an integer or a variable")
            self._items.objective, self._items.maximize = objective, goal == "maximize"
        elif goal != "satisfy":
            raise _unexpected("satisfy, minimize or maximize", goal)
        self._expect(";")

    def _declaration(self, word: str) -> None:
        length = None
        if word == "array":
            length = self._array_length()
        else:
            self.at -= 1
        variable = self._accept("var")
        sort, domain = self._type()
        if variable and sort in ("float", "set") and length != 0:
            raise UnsupportedError(NO_FLOATS if sort == "float" else NO_SETS)
        self._expect(":")
        if (name := self._name()) in self._known:
            raise InputError(f"{name} is declared twice")
        annotations = self._annotations()
        if length is not None:
            limits.check_array_name(name)
        if self._accept("="):
            self._tally.add(length_of([self._known.get(self._words[self.at], 0)]))
            value = self._value(0, False)
            if length is not None and not (isinstance(value, list) and len(value) == length):
                raise InputError(f"{name} must be a list of {length} items")
            cells = value if isinstance(value, list) and length is not None else [value]
            _check_sort(name, cells, sort, variable)
            if variable and domain is not None:
                for cell in cells:
                    self._confine(cell, domain)
        elif variable:
            limits.check_variable_count(len(self._items.unknowns) + (length or 1))
            names = [name] if length is None else [f"{name}[{i + 1}]" for i in range(length)]
            cells = [self._unknown(each, domain, sort == "bool") for each in names]
        else:
            raise InputError(f"the parameter {name} has no value; {NOT_FLAT}")
        self._known[name] = cells[0] if length is None else cells
        for annotation in annotations:
            if annotation.name in ("output_var", "output_array"):
                self._show(name, annotation, sort)
                break

    def _array_length(self) -> int:
        self._expect("[")
        indices = self._value(0, False)
        if not isinstance(indices, range) or indices.start != 1:
            raise InputError(f"an array's indices must be 1..n; {NOT_FLAT}")
        self._expect("]")
        self._expect("of")
        return len(indices)

    def _type(self) -> tuple[str, Domain | None]:
        word = self._take()
        if word == "set":
            self._expect("of")
            if not self._accept("int") and not self._accept("float"):
                self._value(0, False)
        if word in SORTS:
            return word, BOOLEAN if word == "bool" else None
        self.at -= 1
        values = self._value(0, False)
        if isinstance(values, float):
            return "float", None
        if not isinstance(values, range | Domain):
            raise _unexpected("a type", word)
        if values not in self._domains:
            self._domains[values] = as_domain(values)
        return "int", self._domains[values]

    def _unknown(self, name: str, domain: Domain | None, boolean: bool) -> Unknown:
        self._items.unknowns.append(unknown := Unknown(name, domain, boolean))
        return unknown

    def _confine(self, cell: Value, domain: Domain) -> None:
        """The domain in a declaration binds whatever it is assigned."""
        if isinstance(cell, Unknown):
            cell.restrict(domain)
        elif isinstance(cell, int) and cell not in domain:
            self._items.constraints.append(Call("set_in", [cell, domain], self.at))

    def _show(self, name: str, annotation: Call, sort: str) -> None:
        value, indices = self._known[name], []
        if sort not in ("bool", "int") and value != []:
            raise UnsupportedError(f"{name} cannot be output: it is neither integer nor Boolean")
        if isinstance(value, list):
            match annotation.arguments:
                case [list(given)]:
                    indices = [_ends(each) for each in given]
            size = math.prod(max(last - first + 1, 0) for first, last in indices)
            if not 0 < len(indices) <= limits.MAX_DIMENSIONS or size != len(value):
                raise InputError(f"{name} needs output_array with ranges for {len(value)} items")
        elif annotation.name != "output_var":
            raise InputError(f"{name} is not an array, and has output_array")
        given = value if isinstance(value, list) else [value]
        cells = [cell for cell in given if isinstance(cell, Unknown | int)]
        self._items.shown.append(Shown(name, cells, sort == "bool", tuple(indices)))

    def _annotations(self) -> list[Call]:
        found = []
        while self._words[self.at] == "::":
            self.at += 1
            if self._words[self.at].startswith('"'):  # the name of a constraint
                self._value(0, True)
                continue
            place, name = self.at, self._name()
            found.append(self._annotation(name, 0) if self._accept("(") else Call(name, [], place))
        return found

    def _annotation(self, name: str, depth: int) -> Call:
        place, arguments = self.at - 1, self._values(")", depth + 1, True)
        self._tally.add(length_of(arguments))
        return Call(name, arguments, place)

    def _values(self, closing: str, depth: int, annotating: bool) -> list[Value]:
        if depth > MAX_NESTING:
            raise UnsupportedError(f"brackets are nested deeper than the limit of {MAX_NESTING}")
        values, words = [], self._words
        while words[self.at] != closing:
            values.append(self._value(depth, annotating))
            if words[self.at] == ",":
                self.at += 1
            elif words[self.at] != closing:
                raise _unexpected(f"',' or {closing!r}", self._take())
        self.at += 1
        return values

    def _value(self, depth: int, annotating: bool) -> Value:
        """In an annotation, a name that was never declared is another annotation."""
        word = self._words[self.at]
        self.at += 1
        value = self._known.get(word)
        if value is None:
            if word == "[":
                return self._values("]", depth + 1, annotating)
            if word.startswith("["):
                return self._plain_list(word, annotating)
            if word == "{":
                return _set_of(self._values("}", depth + 1, False))
            value = self._atom(word, annotating)
        following = self._words[self.at]
        if following in (",", ")"):
            return value
        if following == "..":
            self.at += 1
            return _range_of(value, self._known_or_atom(self._take(), False))
        if following == "(" and annotating:
            self.at += 1
            return self._annotation(word, depth)
        if following.startswith("[") and isinstance(value, list):
            return self._cell(word, value, depth)
        return value

    def _plain_list(self, word: str, annotating: bool) -> list[Value]:
        words = word[1:-1].replace(" ", "").split(",")
        try:
            return list(map(self._known.__getitem__, words))
        except KeyError:
            return [self._known_or_atom(each, annotating) for each in words]

    def _known_or_atom(self, word: str, annotating: bool) -> Value:
        return self._known[word] if word in self._known else self._atom(word, annotating)

    def _atom(self, word: str, annotating: bool) -> Value:
        if DECIMAL.fullmatch(word):
            self._known[word] = number = limits.parse_value(word)
            return number
        if NAME.fullmatch(word):
            if not annotating:
                raise InputError(f"{quoted(word)} is not declared; {NOT_FLAT}")
            return Call(word, [], self.at - 1)
        if OTHER_BASE.fullmatch(word):
            return limits.checked_value(int(word, 0))
        if FLOAT.fullmatch(word):
            return float(word)
        if not word.startswith('"'):
            raise _unexpected("a value", word)
        if len(word) == 1 or not word.endswith('"'):
            raise InputError("a string is not closed on its line")
        return word

    def _cell(self, name: str, array: list[Value], depth: int) -> Value:
        """`xs[1]`, which the specification's examples use though its grammar has dropped it."""
        match self._value(depth + 1, False):
            case [int(index)] if 1 <= index <= len(array):
                return array[index - 1]
        raise InputError(f"an index of {name} must be an integer in 1..{len(array)}")


def _unexpected(wanted: str, word: str) -> InputError:
    hint = f"; {NOT_FLAT}" if word != END else ""
    return InputError(f"expected {wanted}, found {quoted(word)}{hint}")


def _check_sort(name: str, cells: list[Value], sort: str, variable: bool) -> None:
    allowed, boolean = SORTS[sort], sort == "bool"
    if sort == "int" and set(map(type, cells)) <= ({int, Unknown} if variable else {int}):
        return  # the long arrays, at one look
    for cell in cells:
        if isinstance(cell, Unknown):
            if not variable:
                raise InputError(f"the parameter {name} is given a variable")
            if cell.boolean or not boolean:
                continue
        if not isinstance(cell, allowed):
            raise InputError(f"{name} is given a value that is not of type {sort}")


def _range_of(lowest: Value, highest: Value) -> Value:
    """A set of floats is kept as one float, which is enough to refuse it where it is used."""
    if isinstance(lowest, int) and isinstance(highest, int):
        return range(lowest, highest + 1)
    if isinstance(lowest, int | float) and isinstance(highest, int | float):
        return float(lowest)
    raise InputError("the ends of a range must be numbers")


def _set_of(members: list[Value]) -> Value:
    integers = [int(member) for member in members if isinstance(member, int)]  # true is 1
    if len(integers) == len(members):
        return Domain.of(integers)
    if all(isinstance(member, int | float) for member in members):
        return 0.0
    raise InputError("the members of a set must be numbers")


def _ends(indices: Value) -> tuple[int, int]:
    if isinstance(indices, range):
        return indices.start, indices.stop - 1
    if isinstance(indices, Domain) and len(indices.intervals) <= 1:
        return indices.intervals[0] if indices else (1, 0)
    raise InputError("output_array takes a list of ranges")
