"""What each member deserves: pure functions of the problem's traits and the progress so far."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from portfolio.strategies.contract import Strategy
from portfolio.strategies.problem.traits import Traits

Action: TypeAlias = Literal["weigh", "retire", "restart", "copy"]

CONTENDER = 0.7  # the least prior that is worth a core of its own
FAVOURED = 1.5  # the weight of a member that is getting somewhere
FADED = 0.25  # of its prior, for local search that has stopped improving
MOST_RAISED = 10  # times its prior, by an estimate from its tree, which often misleads
LEAST_CLOSED = 0.02  # of a tree, below which no estimate is made
WITHIN_REACH = 10  # times the race so far
# Seconds without improvement after which local search fades, and then stalls: a constant, and so
# much for each constraint.
FADING = 0.4, 2e-6
STALLING = 2.0, 1e-4
OUTSIDER_SECONDS = 0.3  # after which a complete member that is no contender fades too
# Seconds of a race on a formula after each of which a member that is no contender loses half its
# weight. Such members mostly win early, and their time is better spent on a copy of the leader.
HALVINGS = 5, 10, 20
BULKY = 500_000  # constraints; a faded search of so many is not worth its memory
GAINS_KEPT = 100
MOST_COPIES = 63
MOST_COPIED = 20_000_000  # constraints or clauses, over all copies


class Gain(NamedTuple):
    """A step by which a member lowered the race's best cost, or raised its bound."""

    at: float  # on the race's clock
    used: float  # on the member's own
    size: int | None  # None for the race's first solution, or first bound


@dataclass
class Record:
    """What the events have told of one member's present try. Times are its own, on a core."""

    restarts: int = 0
    used: float = 0.0
    built_at: float | None = None  # when it first reported
    improved_at: float = 0.0  # when it last lowered its count of violations, or the cost
    violated: int | None = None
    progress: float = 0.0
    cost_gains: list[Gain] = field(default_factory=list)  # the latest, in their order
    bound_gains: list[Gain] = field(default_factory=list)  # likewise
    # (used, progress) each time that `used` has doubled, since the tree was last begun afresh.
    marks: list[tuple[float, float]] = field(default_factory=list)

    def note_progress(self, used: float, progress: float, violated: int | None) -> None:
        self.built_at = self.built_at or used
        if progress < self.progress:
            self.marks.clear()
        if not self.marks or used > 2 * self.marks[-1][0]:
            self.marks.append((used, progress))
        if violated is not None and (self.violated is None or violated < self.violated):
            self.improved_at = used
        self.used, self.progress, self.violated = used, progress, violated

    def note_cost(self, elapsed: float, size: int | None) -> None:
        self.cost_gains = [*self.cost_gains, Gain(elapsed, self.used, size)][-GAINS_KEPT:]
        self.improved_at = self.used

    def note_bound(self, elapsed: float, size: int | None) -> None:
        self.bound_gains = [*self.bound_gains, Gain(elapsed, self.used, size)][-GAINS_KEPT:]


class Decision(NamedTuple):
    action: Action
    weight: float  # times the member's share
    reason: str


def review(strategy: Strategy, record: Record, traits: Traits, elapsed: float) -> Decision:
    """Without an objective."""
    weight, reason = strategy.promise(traits)
    if not weight:
        return Decision("retire", 0, reason)
    if strategy.measures_tree and _is_closing(record, elapsed):
        raised = min(max(weight, FAVOURED), MOST_RAISED * weight)
        return Decision("weigh", raised, "it is on course to close its tree")
    if traits.is_formula and weight < CONTENDER and elapsed > HALVINGS[0]:
        weight /= 2 ** sum(elapsed > seconds for seconds in HALVINGS)
        reason = "it has had its chance of an early win"
    is_outsider = strategy.complete and weight < CONTENDER and not strategy.measures_tree
    if is_outsider and not traits.is_formula and record.used > OUTSIDER_SECONDS:
        return Decision("weigh", FADED * weight, "it has had its chance of an early win")
    if not strategy.complete and _is_stuck(record, traits, FADING):
        if weight < CONTENDER and traits.constraints > BULKY:
            return Decision("retire", 0, "it has stopped improving, and holds much memory")
        if _is_stuck(record, traits, STALLING, 2**record.restarts):
            return Decision("restart", weight, "it has stalled")
        return Decision("weigh", FADED * weight, "it has stopped improving")
    return Decision("weigh", weight, reason)


def _is_closing(record: Record, elapsed: float) -> bool:
    """At its recent pace, since an easy first branch says nothing of the others."""
    if len(record.marks) < 2:
        return False
    then, closed_then = record.marks[-2]
    gain, left = record.progress - closed_then, 1 - record.progress
    return gain >= LEAST_CLOSED and (record.used - then) * left / gain <= WITHIN_REACH * elapsed


def _is_stuck(record: Record, traits: Traits, wait: tuple[float, float], times: int = 1) -> bool:
    """For as long again as its last improvement took, and at least for the wait."""
    seconds = times * (wait[0] + wait[1] * traits.constraints)
    return record.used - record.improved_at > max(seconds, record.improved_at)


class Family(NamedTuple):
    """A member of the line-up that is still racing."""

    strategy: Strategy
    copies: int


def next_copy(families: Sequence[Family], traits: Traits, cores: int) -> int | None:
    """The index of the member to copy, if a core has nobody worth it."""
    weights = [family.strategy.promise(traits).weight for family in families]
    complete = [i for i, family in enumerate(families) if family.strategy.complete]
    leader = max(complete, key=weights.__getitem__, default=None)
    contenders = [i for i, weight in enumerate(weights) if weight >= CONTENDER or i == leader]
    copies = sum(family.copies for family in families)
    size = traits.encoded_clauses or traits.constraints
    if len(contenders) + copies >= cores or copies >= min(MOST_COPIES, MOST_COPIED // (size + 1)):
        return None
    able = [i for i in contenders if families[i].strategy.variations]
    return max(able, key=lambda i: weights[i] / (1 + families[i].copies), default=None)
