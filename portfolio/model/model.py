"""A problem built in Python: its variables, its constraints and its objective."""

import math
import os
import warnings
from collections.abc import Iterable, Sequence
from copy import deepcopy
from typing import Any, Self, TypeAlias, overload

from portfolio.errors import InputError
from portfolio.model.arrays import cell_names, nested
from portfolio.model.assembly import Contents, assemble
from portfolio.model.constants import integer, listed, plain
from portfolio.model.expression import MIXED_MODELS, Expression, Operand, Operands, Sort, Variable
from portfolio.model.functions import all_of, in_fixed_order
from portfolio.model.limits import check_variable_count, checked_value
from portfolio.model.lowering import Lowering
from portfolio.model.naming import UnknownNameError, label, whole_characters
from portfolio.model.rewriting import operations_in
from portfolio.model.scheduling import Interval, new_interval
from portfolio.model.scope import Scope, is_auxiliary
from portfolio.strategies.problem import constraints as kinds
from portfolio.strategies.problem.domain import BOOLEAN, Domain
from portfolio.strategies.problem.expressions import Constant, Operator, apply
from portfolio.strategies.problem.network import Network
from portfolio.strategies.problem.statements import Role
from portfolio.suggestions import unknown

Addable: TypeAlias = "Expression | bool | Iterable[Addable]"
Shape: TypeAlias = int | tuple[int, ...]
Choices: TypeAlias = Iterable[int] | Iterable[str]

_TRUTH = Sort.TRUTH  # an enum member is slow to look up


class Model:
    """The statement of a problem: variables, constraints, and perhaps objectives.

        model = portfolio.Model()
        x, y = model.int_vars(2, 0, 10)
        model.add(3 * x + 4 * y <= 25)
        model.maximize(2 * x + 3 * y)
        print(portfolio.solve(model)[x, y])

    A method that makes many variables takes a length or a shape, and returns lists nested
    accordingly. Their cells are named `name[i][j]`.
    """

    def __init__(self) -> None:
        self._scope = Scope()
        self._variables: list[Variable] = []
        self._contents = Contents()
        self._unnamed = 0

    def int_var(self, lowest: int, highest: int, name: str | None = None) -> Variable:
        """An integer from `lowest` to `highest`, both included."""
        return self._variable(name, Domain.between(integer(lowest), integer(highest)), False)

    @overload
    def int_vars(
        self, shape: int, lowest: int, highest: int, name: str | None = None
    ) -> list[Variable]: ...
    @overload
    def int_vars(
        self, shape: tuple[int, ...], lowest: int, highest: int, name: str | None = None
    ) -> list[Any]: ...
    def int_vars(
        self, shape: Shape, lowest: int, highest: int, name: str | None = None
    ) -> list[Any]:
        """A list of `int_var`s. A tuple for `shape`, such as (9, 9), gives nested lists."""
        return self._array(name, shape, Domain.between(integer(lowest), integer(highest)), False)

    def bool_var(self, name: str | None = None) -> Variable:
        """A truth value, which is 1 or 0."""
        return self._variable(name, BOOLEAN, False)

    @overload
    def bool_vars(self, shape: int, name: str | None = None) -> list[Variable]: ...
    @overload
    def bool_vars(self, shape: tuple[int, ...], name: str | None = None) -> list[Any]: ...
    def bool_vars(self, shape: Shape, name: str | None = None) -> list[Any]:
        """A list of `bool_var`s. A tuple for `shape`, such as (9, 9), gives nested lists."""
        return self._array(name, shape, BOOLEAN, False)

    def choice_var(self, values: Choices, name: str | None = None) -> Variable:
        """One of the listed integers, or one of the listed strings."""
        return self._variable(name, *listed_domain(values, self._scope))

    @overload
    def choice_vars(
        self, shape: int, values: Choices, name: str | None = None
    ) -> list[Variable]: ...
    @overload
    def choice_vars(
        self, shape: tuple[int, ...], values: Choices, name: str | None = None
    ) -> list[Any]: ...
    def choice_vars(self, shape: Shape, values: Choices, name: str | None = None) -> list[Any]:
        """A list of `choice_var`s. A tuple for `shape`, such as (9, 9), gives nested lists."""
        return self._array(name, shape, *listed_domain(values, self._scope))

    def interval(
        self, start: Operand, length: Operand, present: "Operand | None" = None
    ) -> Interval:
        """A task for `no_overlap` and `cumulative`, which ignore it unless `present` holds.

        The start and the length are constants or expressions, and `present` is a condition. The
        model now requires that the length is not negative.
        """
        operands = Operands()
        task, conditions = new_interval(operands, start, length, present)
        self._accept(operands.scope)
        if operands.scope is None:  # a task of constants still belongs to this model
            self._scope.used = True
            task, _ = new_interval(Operands(self._scope), start, length, present)
        place = label(None, 1)
        self._contents.required += [(operands.expression(each), *place) for each in conditions]
        return task

    def add(self, *constraints: Addable, name: str | None = None) -> None:
        """Require conditions such as `x + y <= 5`, global constraints, or iterables of them.

        `explain` reports them under `name`, and takes all that share a name as one. If this
        raises an error, none has been added.
        """
        name, role = label(name, 1)
        if len(constraints) == 1:
            only = constraints[0]  # the usual case, for speed
            if type(only) is Expression and only._sort is _TRUTH and only._scope is self._scope:
                self._contents.required.append((only, name, role))
                return
        self._contents.required += [(each, name, role) for each in self._conditions(constraints)]

    def prefer(self, constraint: Addable, weight: int = 1, name: str | None = None) -> None:
        """Add a soft constraint: a solution may break it, at the cost of its weight.

        The total cost is minimised before any objective. `Result.broken` lists the names of those
        that the solution breaks.
        """
        name, role = label(name, 1)
        if (weight := integer(weight)) < 0:
            raise InputError(f"a weight cannot be negative, but this one is {weight}")
        conditions = self._conditions([constraint])
        condition = conditions[0] if len(conditions) == 1 else all_of(conditions)
        self._contents.weight = checked_value(self._contents.weight + weight)
        self._contents.preferred.append(((condition, name, role), weight))

    def minimize(self, objective: Operand, *later: Operand) -> None:
        """Make the objective as small as possible. This replaces any earlier objective.

        Each of the `later` ones only breaks the ties of those before it.
        """
        self._aim([(each, False) for each in (objective, *later)])

    def maximize(self, objective: Operand, *later: Operand) -> None:
        """Make the objective as large as possible. This replaces any earlier objective.

        Each of the `later` ones only breaks the ties of those before it.
        """
        self._aim([(each, True) for each in (objective, *later)])

    def to_network(self) -> Network:
        """The problem as it stands. Any auxiliary variables come after the model's own."""
        return assemble(self._scope, self._contents, frozenset({Role.ASSUMED}))

    def copy(self) -> Self:
        """A model that changes apart from this one, and accepts the variables made so far."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _scope=self._fork())
        twin._contents, twin._variables = self._contents.copy(), self._variables.copy()
        return twin

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as a JSON problem, with its names, soft constraints and objectives."""
        from portfolio.formats.native.saving import save  # the format is built on models

        save(assemble(self._scope, self._contents, frozenset(Role) - {Role.PLACED}), path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Model":
        """Read a JSON problem. `model[name]` gives its variables."""
        from portfolio.formats.native.saving import load

        return load(path)

    def __getitem__(self, name: str) -> Any:
        """The variable of this name, or the array."""
        scope = self._scope
        if name not in scope.names:
            raise UnknownNameError(unknown("variable", str(name), scope.names))
        first, shape = scope.names[name], scope.shapes.get(name)
        if shape is None:
            return self._variables[first]
        return nested(self._variables[first : first + math.prod(shape)], shape)

    def __contains__(self, name: object) -> bool:
        return name in self._scope.names

    __iter__ = None  # or Python would iterate by asking for model[0], model[1], ...
    __copy__ = copy

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin = memo[id(self)] = self.copy()
        vars(twin).update(deepcopy(self._additions(), memo))
        return twin

    def __getstate__(self) -> tuple[Any, ...]:
        return self._fork(), self._contents.packed(), self._unnamed, self._additions()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        scope, contents, self._unnamed, additions = state
        self._scope = scope = scope.successor()  # each unpickling gives a model of its own
        self._contents = Contents.unpacked(contents, scope)
        self._variables = [Variable(scope, index) for index in range(len(scope.variables))]
        vars(self).update(additions)

    def __repr__(self) -> str:
        contents = self._contents
        counts = {"variable": len(self._variables), "constraint": len(contents.required)}
        extras = {"preference": len(contents.preferred), "objective": len(contents.objectives)}
        counts |= {word: count for word, count in extras.items() if count}
        words = [f"{count} {word}{'s' * (count != 1)}" for word, count in counts.items()]
        return f"<Model: {', '.join(words)}>"

    def _additions(self) -> dict[str, Any]:
        """The attributes that a subclass or a user has set."""
        own = ("_scope", "_contents", "_variables", "_unnamed")
        return {key: value for key, value in vars(self).items() if key not in own}

    def _fork(self) -> Scope:
        """A scope for a copy. What this model makes from now on is unknown there."""
        closed = self._scope
        if closed.used:
            self._scope = closed.successor()
        return closed.successor()

    def _accept(self, scope: Scope | None) -> None:
        if scope is not None and not self._scope.covers(scope):
            raise InputError(MIXED_MODELS)

    def _conditions(self, items: Sequence[object]) -> list[Expression]:
        conditions = []
        pending = list(reversed(items))
        while pending:
            item = plain(pending.pop())
            if isinstance(item, bool):
                conditions.append(Expression(Constant(int(item)), _TRUTH, None))
            elif isinstance(item, Expression):
                if item._sort is not _TRUTH:
                    Operands().truth(item)  # which says why not
                self._accept(item._scope)
                conditions.append(item)
            elif isinstance(item, Iterable) and not isinstance(item, str):
                pending += reversed(list(item))
            else:
                raise InputError(f"expected a constraint or a condition, not {item!r}")
        return conditions

    def _aim(self, objectives: Iterable[tuple[object, bool]]) -> None:
        operands = Operands()
        aims = [(operands.expression(operands.number(aim)), up) for aim, up in objectives]
        self._accept(operands.scope)
        self._contents.objectives = tuple(aims)

    def _name(self, name: str | None) -> str:
        if name is None:
            while f"_{self._unnamed}" in self._scope.names:
                self._unnamed += 1
            return f"_{self._unnamed}"
        if not isinstance(name, str) or not name or is_auxiliary(name):
            raise InputError(f"{name!r} cannot be the name of a variable")
        return whole_characters(str(name))

    def _variable(self, name: str | None, domain: Domain, symbolic: bool) -> Variable:
        name = self._name(name)
        _warn_if_empty(name, domain)
        return self._declare(name, domain, symbolic)

    def _array(self, name: str | None, shape: Shape, domain: Domain, symbolic: bool) -> list[Any]:
        lengths = list(map(integer, listed(shape) if isinstance(shape, Iterable) else [shape]))
        if not lengths or min(lengths) < 0:
            raise InputError(f"{shape!r} is not the length or the shape of an array")
        check_variable_count(math.prod(max(1, length) for length in lengths))
        name = self._name(name)
        if all(lengths):
            _warn_if_empty(name, domain)
        return self._declare_array(name, lengths, domain, symbolic)

    def _declare(self, name: str, domain: Domain, symbolic: bool) -> Variable:
        self._variables.append(Variable(self._scope, self._scope.declare(name, domain, symbolic)))
        return self._variables[-1]

    def _declare_array(
        self, name: str, shape: Sequence[int], domain: Domain, symbolic: bool
    ) -> list[Any]:
        self._scope.claim(name, len(self._variables))
        self._scope.shapes[name] = tuple(shape)
        cells = [self._declare(cell, domain, symbolic) for cell in cell_names(name, shape)]
        return nested(cells, shape)


def _warn_if_empty(name: str, domain: Domain) -> None:
    if not domain:
        cause = "it lists no value, or its lowest is above its highest"
        warnings.warn(f"{name} can take no value, so there is no solution: {cause}", stacklevel=4)


def listed_domain(values: Iterable[object], scope: Scope) -> tuple[Domain, bool]:
    """The domain, and whether it is symbolic."""
    if isinstance(values, range) and values.step == 1:
        return Domain.between(integer(values.start), integer(values.stop - 1)), False
    values = in_fixed_order(values)
    symbols = [whole_characters(value) for value in values if isinstance(value, str)]
    if not symbols:
        return Domain.of(map(integer, values)), False
    if len(symbols) < len(values):
        raise InputError("the values of a variable must be all integers or all strings")
    return scope.symbolic_domain(symbols), True


def negation_network(formula: Expression | bool) -> Network:
    """The formula's negation over the variables that it mentions, without their model's
    constraints. It has no solution exactly if the formula is a tautology."""
    operands = Operands()
    negation = apply(Operator.NOT, operands.truth(formula))
    scope = operands.scope or Scope()
    operations, _ = operations_in([negation])
    mentioned = sorted({term for o in operations for term in o.operands if isinstance(term, int)})
    renumbering = {old: new for new, old in enumerate(mentioned)}
    lowering = Lowering([negation], [scope.variables[old] for old in mentioned], renumbering)
    constraints = (kinds.Intension(lowering.term(negation)), *lowering.definitions)
    return Network(tuple(lowering.variables), constraints, symbols=tuple(scope.symbols))
