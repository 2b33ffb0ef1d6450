"""Runs a clause strategy on an encoding, as if it searched the network."""

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations
from typing import cast

from portfolio.strategies.contract import (
    Bounder,
    Cooperator,
    Exhausted,
    Goal,
    Incremental,
    LocalSearch,
    News,
    Optimiser,
    Options,
    Outcome,
    Search,
    Solution,
    Strategy,
)
from portfolio.strategies.encode.bisection import Bisection, Bounded
from portfolio.strategies.encode.encoding import Encoding
from portfolio.strategies.encode.interpreter import Interpreter
from portfolio.strategies.problem.formula import Formula
from portfolio.strategies.problem.network import Values


def start_encoded(
    strategy: Strategy, encoding: Encoding, options: Options, seed: int, goal: Goal
) -> Search:
    """Of the goal, `every`, `hint` and `follows` count. It is an `Optimiser` if the strategy is."""
    cost = encoding.cost if strategy.optimises else None
    inner_goal = Goal(
        every=goal.every,
        distinct=sum(layout.width for layout in encoding.stated) if goal.every else None,
        frozen=tuple(cost.booleans) if cost else (),
        hint=tuple(_hinted_booleans(encoding, goal)),
        follows=goal.follows,
    )
    formula = _with_single_values(encoding) if goal.every else encoding.formula

    def start() -> Incremental:
        return cast(Incremental, strategy.start(formula, options, seed, inner_goal))

    if cost is not None:
        # Two searches would each report a solution that both can reach.
        if goal.every:
            return _EncodedOptimiser(Bounded(start(), cost), encoding)
        return _EncodedBounder(Bisection(start, cost, formula), encoding)
    inner = start()
    if isinstance(inner, LocalSearch):
        return _EncodedLocalSearch(inner, encoding)
    return _EncodedSearch(inner, encoding)


def _hinted_booleans(encoding: Encoding, goal: Goal) -> Iterator[tuple[int, int]]:
    for variable, value in goal.hint:
        if value in (layout := encoding.stated[variable]).domain:
            yield from enumerate(layout.encode(value), layout.first - 1)


def _with_single_values(encoding: Encoding) -> Formula:
    """A model with two values for one variable would repeat a solution."""
    formula = encoding.formula
    negated = ([-b for b in encoding.stated[variable].booleans] for variable in encoding.loose)
    extra = Formula.of(pair for literals in negated for pair in combinations(literals, 2))
    clauses = formula.clauses + extra.clauses
    return Formula(formula.variables, clauses, formula.literals + extra.literals)


class _EncodedSearch:
    def __init__(self, inner: Search, encoding: Encoding) -> None:
        self._inner = inner
        self._encoding = encoding

    def step(self, budget: int) -> Outcome | None:
        outcome = self._inner.step(budget)
        if isinstance(outcome, Solution):
            return Solution(self._encoding.decode(bytes(outcome.values)))
        return Exhausted() if isinstance(outcome, Exhausted) else outcome

    def stats(self) -> dict[str, int]:
        return self._inner.stats()

    def progress(self) -> float:
        return self._inner.progress()

    def tell(self) -> News:
        return self._interpreter.outward(cast(Cooperator, self._inner).tell())

    def hear(self, news: News) -> None:
        cast(Cooperator, self._inner).hear(self._interpreter.inward(news))

    @cached_property
    def _interpreter(self) -> Interpreter:
        return Interpreter(self._encoding)


class _EncodedOptimiser(_EncodedSearch):
    def tighten(self, cost: int) -> None:
        cast(Optimiser, self._inner).tighten(cost)


class _EncodedBounder(_EncodedOptimiser):
    def bound(self) -> int:
        return cast(Bounder, self._inner).bound()


class _EncodedLocalSearch(_EncodedSearch):
    def best(self) -> Values | None:
        model = cast(LocalSearch, self._inner).best()
        return None if model is None else self._encoding.decode(bytes(model))
