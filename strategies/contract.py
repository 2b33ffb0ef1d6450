"""What a strategy is."""

import enum
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeAlias, runtime_checkable

import msgspec

from portfolio.strategies.problem.formula import Formula
from portfolio.strategies.problem.network import Values
from portfolio.strategies.problem.traits import Traits


class DeclinedError(Exception):
    """A strategy, or a translation that it needs, will not take this problem. Says why."""


class Form(enum.StrEnum):
    """What a strategy searches. The other kind of problem is translated for it."""

    CLAUSES = "clauses"  # a Formula
    NETWORK = "network"  # a FlatNetwork


class Options(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """A strategy's settings: one field each, with a default, and `msgspec.Meta` for range and help.

    `__post_init__` refuses an unsound combination by raising ValueError with the reason.
    """


class Goal(msgspec.Struct, frozen=True, kw_only=True):
    """What is asked of a search, beyond one solution.

    A network strategy heeds `every` and `hint`, and `assumptions` if it `assumes`: there, literal
    v says that variable v - 1 is at least 1. The other fields concern clauses alone.
    """

    every: bool = False  # report each solution once, then Exhausted
    distinct: int | None = None  # with `every`: only variables 1..distinct tell solutions apart
    cubes: bool = False  # with `every`: a solution may leave variables FREE; cubes are disjoint
    assumptions: tuple[int, ...] = ()  # literals that every solution makes true
    frozen: tuple[int, ...] = ()  # variables that `Incremental.add_clause` may mention
    proof: int | None = None  # a file descriptor for DRAT text; never with the fields above
    hint: tuple[tuple[int, int], ...] = ()  # (variable from 0, value): advice, perhaps wrong
    follows: bool = False  # it is a copy that cooperates, so its original may send it snapshots


class Solution(msgspec.Struct, frozen=True):
    """Values that satisfy the problem. The race checks them before it believes that."""

    values: Values  # of all the formula's variables, or of a flat network's stated ones


class Exhausted(msgspec.Struct, frozen=True):
    """No solution is left: none at all, none not yet reported, or none below the cost bound.

    A proof has been written out in full by now.
    """

    failed: tuple[int, ...] = ()  # assumptions that are enough to refute the formula


class GaveUp(msgspec.Struct, frozen=True):
    """The search has reached a limit of its own, and knows nothing."""

    reason: str


Outcome: TypeAlias = Solution | Exhausted | GaveUp


class Search(Protocol):
    """One run of a strategy on one problem."""

    def step(self, budget: int) -> Outcome | None:
        """Do about `budget` ticks of work, and return early with an outcome if one comes.

        A tick is a unit of work, worth about 10 ns. The outcomes depend on the problem, options
        and seed alone, however the budget is cut into steps. A step follows a `Solution` only
        when enumerating, or after `tighten` or `add_clause`; none follows another outcome.
        """

    def stats(self) -> dict[str, int]:
        """Counters so far. `ticks` is always one of them."""

    def progress(self) -> float:
        """From 0 to 1: the share of the tree closed, or of the constraints satisfied at best."""


@runtime_checkable
class Optimiser(Search, Protocol):
    """A search of a network by a strategy that `optimises`."""

    def tighten(self, cost: int) -> None:
        """Want only solutions that cost less than this from now on. May come between any steps."""


@runtime_checkable
class Bounder(Search, Protocol):
    """A search of a network that proves how low the cost can be."""

    def bound(self) -> int:
        """No solution costs less than this, unless it costs as much as `tighten` was told."""


@runtime_checkable
class Incremental(Search, Protocol):
    """A search of clauses by a strategy that `optimises`."""

    def add_clause(self, literals: Sequence[int]) -> None:
        """Add a clause, perhaps empty, over frozen variables. May come between any steps."""


@runtime_checkable
class LocalSearch(Search, Protocol):
    """A search that moves through full assignments."""

    def best(self) -> Values | None:
        """The assignment that violated the fewest constraints so far."""


class Snapshot(msgspec.Struct, frozen=True):
    """A formula as a clause learner has simplified it. The last two fields are packed ints."""

    formula: Formula  # with the variables that were added
    retired: bytes  # the variables that were removed, from 0
    extension: bytes  # the removed clauses, which give those variables their values


class News(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """What one search passes to the others. Any part may be lost or ignored.

    Clauses and nogoods hold in every solution that costs less than the teller's bound.
    """

    clauses: bytes = b""  # packed as in a `Formula`
    glues: bytes = b""  # of the first of them, a byte each
    leader: int | None = None  # names the search that added any variables past the formula's
    snapshot: Snapshot | None = None  # from an original to its copies
    wants_snapshot: bool = False  # from a copy to its original
    encoding: int | None = None  # for a network: a checksum of the formula that they belong to
    nogoods: bytes = b""  # learnt by `lcg`, over the variables of its network
    bound: int | None = None  # no solution costs less
    solution: Values | None = None  # the best so far, under an objective

    def __bool__(self) -> bool:
        parts = self.clauses, self.nogoods, self.solution, self.is_for_family
        return any(parts) or self.bound is not None

    @property
    def is_for_family(self) -> bool:
        """It goes only to the teller's original and copies."""
        return self.snapshot is not None or self.wants_snapshot


class Cooperator(Search, Protocol):
    """A search by a strategy that `cooperates`. Never with `every`, assumptions or a proof."""

    def tell(self) -> News:
        """What it has found since it was last asked."""

    def hear(self, news: News) -> None:
        """May come between any steps, but only once its own bound is as low as the teller's."""


class Prior(NamedTuple):
    """A strategy's chances on a problem, judged before it has run."""

    weight: float  # 1 is worth a core, and 0 says that the strategy cannot help
    reason: str


def _no_opinion(traits: Traits) -> Prior:
    """The prior of a strategy that states none."""
    return Prior(1, "nothing is known of its chances")


@dataclass(frozen=True, kw_only=True)
class Strategy:
    """A search method and what it can do."""

    name: str
    summary: str
    takes: Form
    options: type[Options]
    # Called as start(problem, options, seed, goal), with a seed below 2**64.
    # May raise DeclinedError. Gets only a goal that the flags below allow, and any assumptions.
    start: Callable[[Any, Any, int, Goal], Search]
    complete: bool = False
    enumerates: bool = False
    optimises: bool = False
    proves: bool = False
    cooperates: bool = False
    assumes: bool = False  # a network strategy that takes `Goal.assumptions`, as clause ones all do
    # A network strategy that a race starts on the presolved network, in whose terms it then sees
    # everything: variables, costs, hints and news. An added variable need not be a function of the
    # stated ones there, unless it enumerates.
    presolved: bool = False
    measures_tree: bool = False  # its progress is the share of its tree that is closed
    promise: Callable[[Traits], Prior] = _no_opinion  # its prior, under the released name
    # Options that set its copies apart. All but the first repeat, so the seed must matter in them.
    variations: Sequence[Mapping[str, Any]] = ()
    guest: bool = False  # another's solver: it counts no ticks, and a step may last for ever
    requires: str | None = None  # a module that the `engines` extra installs
