# cython: annotation_typing=False, binding=True
"""Variables and expressions, as Python's operators see them. It is compiled, for large models."""

import enum
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any, NoReturn, Self, SupportsIndex, TypeAlias

import cython  # noqa: F401 (this import has the module compiled)

from portfolio.errors import InputError
from portfolio.model.bounds import TRUTH_VALUED, is_binary
from portfolio.model.constants import integer, listed
from portfolio.model.describing import Describer
from portfolio.model.pickling import Shelf
from portfolio.model.scope import Scope
from portfolio.strategies.problem.constraints import Terms
from portfolio.strategies.problem.domain import MAX_VALUE
from portfolio.strategies.problem.expressions import Constant, Operation, Term
from portfolio.strategies.problem.expressions import Operator as Op

Operand: TypeAlias = "Expression | int | str"

NO_TRUTH_VALUE = (
    "a constraint or expression has no truth value before it is solved: write (a < b) & (b < c) "
    "for a < b < c; &, | and ~ for and, or and not; implies() for if; member() for in; and "
    "all_of(), any_of(), minimum() and maximum() for all(), any(), min() and max()"
)
MIXED_MODELS = "variables of two different models cannot be mixed"


class Sort(enum.Enum):
    NUMBER = enum.auto()
    TRUTH = enum.auto()  # a number that is 0 or 1
    SYMBOL = enum.auto()


_NUMBER, _TRUTH, _SYMBOL = Sort  # an enum member is slow to look up
_ADD, _NEG, _SUMS = Op.ADD, Op.NEG, (Op.ADD, Op.SUB)


def _binary(kind: Op, swapped: bool = False) -> "Callable[[Expression, Operand], Expression]":
    """An operator's method. Building a model is mostly this, so the usual cases come first."""
    sort = _TRUTH if kind in TRUTH_VALUED else _NUMBER

    def method(self: "Expression", other: Any) -> "Expression":
        term: Term | None = None
        if type(other) is int:
            if -MAX_VALUE <= other <= MAX_VALUE:
                term = Constant(other)
        elif (
            isinstance(other, Expression)
            and other._scope is self._scope
            and other._sort is not _SYMBOL
        ):
            term = other._term
        if term is None or self._sort is _SYMBOL:
            general = equality if kind in (Op.EQ, Op.NE) else arithmetic
            return general(kind, other, self) if swapped else general(kind, self, other)
        result = _new(Expression)
        result._term = Operation(kind, (term, self._term) if swapped else (self._term, term))
        result._sort, result._scope = sort, self._scope
        return result

    return method


_new = object.__new__
_add_to, _subtract = _binary(Op.ADD, swapped=True), _binary(Op.SUB)


class Expression:
    """A quantity or a condition over the variables of one model. A condition counts as 1 or 0."""

    __slots__ = ("_scope", "_sort", "_term")
    __array_ufunc__ = None  # NumPy's integers leave the operation to this class

    def __init__(self, term: Term, sort: Sort, scope: Scope | None) -> None:
        self._term = term
        self._sort = sort
        self._scope = scope  # None if it mentions no variable

    __add__ = _binary(Op.ADD)
    __rsub__ = _binary(Op.SUB, swapped=True)
    __mul__, __rmul__ = _binary(Op.MUL), _binary(Op.MUL, swapped=True)
    __floordiv__, __rfloordiv__ = _binary(Op.FLOORDIV), _binary(Op.FLOORDIV, swapped=True)
    __mod__, __rmod__ = _binary(Op.FLOORMOD), _binary(Op.FLOORMOD, swapped=True)
    __pow__, __rpow__ = _binary(Op.POW), _binary(Op.POW, swapped=True)
    __lt__, __le__ = _binary(Op.LT), _binary(Op.LE)
    __ge__, __gt__ = _binary(Op.GE), _binary(Op.GT)
    __eq__, __ne__ = _binary(Op.EQ), _binary(Op.NE)  # type: ignore[assignment]

    def __radd__(self, other: int) -> "Expression":
        if type(other) is int and other == 0 and self._sort is not _SYMBOL:  # how sum() starts
            return Expression(Operation(_ADD, (self._term,)), _NUMBER, self._scope)
        return _add_to(self, other)

    def __sub__(self, other: Operand) -> "Expression":
        term = self._term
        if type(term) is not Operation or term.operator not in _SUMS:
            return _subtract(self, other)
        difference = _subtract(self, other)  # as a sum, a long chain becomes one flat operation
        _, right = difference._term.operands  # type: ignore[union-attr]
        difference._term = Operation(_ADD, (term, Operation(_NEG, (right,))))
        return difference

    def __truediv__(self, other: object) -> NoReturn:
        raise InputError("values are integers: write // for division")

    __rtruediv__ = __truediv__

    def __neg__(self) -> "Expression":
        return arithmetic(Op.NEG, self)

    def __pos__(self) -> "Expression":
        return arithmetic(Op.ADD, self)

    def __abs__(self) -> "Expression":
        if isinstance(self._term, Operation) and self._term.operator is Op.SUB:
            return Expression(Operation(Op.DIST, self._term.operands), _NUMBER, self._scope)
        return arithmetic(Op.ABS, self)

    def __invert__(self) -> "Expression":
        return connective(Op.NOT, self)

    def __and__(self, other: Operand) -> "Expression":
        return connective(Op.AND, self, other)

    def __or__(self, other: Operand) -> "Expression":
        return connective(Op.OR, self, other)

    def __xor__(self, other: Operand) -> "Expression":
        return connective(Op.XOR, self, other)

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__
    __hash__ = object.__hash__

    def __bool__(self) -> NoReturn:
        raise TypeError(NO_TRUTH_VALUE)

    def __index__(self) -> NoReturn:
        raise TypeError("an expression has no value before it is solved: index with element()")

    def __repr__(self) -> str:
        return Describer(self._scope).text(self._term)

    def __copy__(self) -> Self:
        return self  # it never changes

    def __deepcopy__(self, _: object) -> Self:
        return self

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        if any(isinstance(root, Operation) for root in self._roots()):
            return _unpickled, (*packed([self]), self._scope)
        return self._recipe()

    def _recipe(self) -> tuple[type["Expression"], tuple[object, ...]]:
        return Expression, (self._term, self._sort, self._scope)

    def _roots(self) -> list[Term]:
        return [self._term]

    def _rebuilt(self, roots: Iterator[Term], scope: Scope | None) -> "Expression":
        """With other terms in the places of `_roots`."""
        return Expression(next(roots), self._sort, scope)


class Variable(Expression):
    """An unknown, made by a Model."""

    __slots__ = ("_declaration",)

    def __init__(self, scope: Scope, index: int) -> None:
        declared = scope.variables[index]
        binary = is_binary(index, scope.variables)
        sort = _SYMBOL if declared.symbolic else _TRUTH if binary else _NUMBER
        super().__init__(index, sort, scope)
        self._declaration = declared
        scope.used = True

    @property
    def name(self) -> str:
        """The name that it was given, or else one such as `_7`. It is unique in its model."""
        return self._declaration.name

    def _values(self) -> list[int | str]:
        if self._scope is None or not self._declaration.symbolic:
            return list(self._declaration.domain)
        symbols = list(self._scope.symbols)
        return [symbols[index] for index in self._declaration.domain]

    def _recipe(self) -> tuple[type[Expression], tuple[object, ...]]:
        return Variable, (self._scope, self._term)

    def __repr__(self) -> str:
        return self.name


class Operands:
    """Turns the operands of one operation or constraint into terms, all of one model."""

    __slots__ = ("scope",)

    def __init__(self, scope: Scope | None = None) -> None:
        self.scope = scope

    def adopt(self, scope: Scope | None) -> None:
        if self.scope is None:
            self.scope = scope
        elif scope is not None and scope is not self.scope and not self.scope.covers(scope):
            if not scope.covers(self.scope):
                raise InputError(MIXED_MODELS)
            self.scope = scope

    def number(self, operand: object) -> Term:
        if not isinstance(operand, Expression):
            return Constant(integer(operand))
        if operand._sort is _SYMBOL:
            raise InputError(f"{operand!r} has strings for values, where a number is needed")
        self.adopt(operand._scope)
        return operand._term

    def numbers(self, operands: Iterable[object]) -> Terms:
        return tuple(map(self.number, listed(operands)))

    def truth(self, operand: object) -> Term:
        term = self.number(operand)
        if not is_truth(operand):
            raise InputError(
                f"{operand!r} is a number, where a condition is needed: compare it with "
                "something, and put comparisons in parentheses, as in (x == 1) & (y == 2)"
            )
        return term

    def alike(self, *groups: Iterable[object]) -> list[Terms]:
        """The terms of each group. All must be numbers, or all strings."""
        lists = [listed(group) for group in groups]
        if not any(is_symbolic(operand) for group in lists for operand in group):
            return [tuple(map(self.number, group)) for group in lists]
        for operand in (o for group in lists for o in group if isinstance(o, Expression)):
            self.adopt(operand._scope)
        return [tuple(map(self._symbol, group)) for group in lists]

    def values(self, values: Iterable[object], like: Iterable[object]) -> tuple[int, ...]:
        """Constants of the same sort as the operands, which have been turned into terms."""
        terms, _ = self.alike(values, listed(like)[:1])
        constants = tuple(term.value for term in terms if isinstance(term, Constant))
        if len(constants) < len(terms):
            raise InputError("a variable or an expression stands where a constant is needed")
        return constants

    def expression(self, term: Term, sort: Sort = _NUMBER) -> Expression:
        if isinstance(term, Operation) and term.operator in TRUTH_VALUED:
            sort = _TRUTH
        return Expression(term, sort, self.scope)

    def _symbol(self, operand: object) -> Term:
        if isinstance(operand, Expression) and operand._sort is _SYMBOL:
            return operand._term
        if not isinstance(operand, str):
            raise InputError(f"{operand!r} is not a string, so it cannot be compared with strings")
        if self.scope is None:
            raise InputError(f"{operand!r} is a string, but no variable goes with it")
        return Constant(self.scope.symbol(operand))


def arithmetic(kind: Op, *items: object) -> Expression:
    operands = Operands()
    return operands.expression(Operation(kind, tuple(map(operands.number, items))))


def connective(kind: Op, *items: object) -> Expression:
    operands = Operands()
    return operands.expression(Operation(kind, tuple(map(operands.truth, items))))


def equality(kind: Op, *items: object) -> Expression:
    if not any(map(is_symbolic, items)):
        return arithmetic(kind, *items)
    operands = Operands()
    return operands.expression(Operation(kind, *operands.alike(items)))


def is_symbolic(operand: object) -> bool:
    return operand._sort is _SYMBOL if isinstance(operand, Expression) else isinstance(operand, str)


def is_truth(operand: object) -> bool:
    return operand._sort is _TRUTH if isinstance(operand, Expression) else operand in (0, 1)


def packed(expressions: Sequence[Expression]) -> tuple[Shelf, list[Expression]]:
    """Their terms, and each expression with neither terms nor scope."""
    shelf = Shelf([root for expression in expressions for root in expression._roots()])
    return shelf, [expression._rebuilt(repeat(0), None) for expression in expressions]


def unpacked(shelf: Shelf, blanks: Sequence[Expression], scope: Scope | None) -> list[Expression]:
    roots = iter(shelf.terms())
    return [blank._rebuilt(roots, scope) for blank in blanks]


def _unpickled(shelf: Shelf, blanks: Sequence[Expression], scope: Scope | None) -> Expression:
    return unpacked(shelf, blanks, scope)[0]
