"""One member's part in one race."""

import hashlib
from dataclasses import dataclass, field
from typing import NamedTuple

import msgspec
import trio

from portfolio.race.processes.handles import Child
from portfolio.race.request.config import MemberSpec
from portfolio.race.request.request import Request
from portfolio.race.scheduling.policy import Record
from portfolio.race.scheduling.turns import Runnable
from portfolio.race.wire.messages import Bounded, Kind, Mode, Search, Shared, Tighten, ToChild
from portfolio.result import StrategyReport
from portfolio.strategies.contract import Form, Goal
from portfolio.strategies.problem.network import Objective, Values


class Best(NamedTuple):
    """What a race on an objective has reached."""

    solution: Tighten | None = None
    bound: int | None = None


@dataclass(eq=False)
class Member:
    spec: MemberSpec
    request: Request
    original: "Member | None" = None  # of a copy
    weight: float = 1.0
    record: Record = field(default_factory=Record)
    children: list[Child] = field(default_factory=list)  # one for each try
    runnable: Runnable | None = None
    tiny_seconds: float = 0.0
    stats: dict[str, int] = field(default_factory=dict)  # of the latest try
    best: Values | None = None  # local search's best assignment
    outcome: str | None = None  # None while it races
    detail: str | None = None
    _scope: trio.CancelScope = field(default_factory=trio.CancelScope)
    _child: Child | None = None  # of the present try, once it has had a turn
    _mail: list[ToChild] = field(default_factory=list)  # until then
    _earlier_seconds: float = 0.0
    _best: Best = field(default_factory=Best)  # the race's
    _told: Best = field(default_factory=Best)  # what the present try knows of that

    @property
    def name(self) -> str:
        return self.spec.name

    @property
    def share(self) -> float:
        return self.spec.share * self.weight

    @property
    def seconds(self) -> float:
        """On a core, over all its tries."""
        return self._earlier_seconds + (self.runnable.used if self.runnable else 0.0)

    @property
    def cutoff(self) -> float | None:
        """It doubles, so that a complete strategy stays complete."""
        request, first = self.request, self.spec.cutoff
        if first is None or request.mode is not Mode.FIRST or request.deterministic:
            return None
        return first * 2.0**self.record.restarts

    @property
    def cooperates(self) -> bool:
        return self.request.cooperative and self.spec.strategy.cooperates

    @property
    def takes_solutions(self) -> bool:
        """An incomplete search needs the best solution to improve on, in any race."""
        strategy = self.spec.strategy
        return self.cooperates or (strategy.cooperates and not strategy.complete)

    @property
    def takes_assumptions(self) -> bool:
        """Through its goal. Any other member gets them as clauses, and can blame none."""
        return self.spec.strategy.takes is Form.CLAUSES or self.spec.strategy.assumes

    @property
    def form(self) -> Form:
        """Of the file that it reads. The shared flat form has the assumptions built in."""
        if self.request.assumptions and self.takes_assumptions:
            return Form.CLAUSES
        return self.spec.strategy.takes

    @property
    def refutes_in_full(self) -> bool:
        """Its refutation comes with the proof, or the failed assumptions, that are asked for."""
        strategy = self.spec.strategy
        if self.request.proof is not None:
            return strategy.proves
        return strategy.complete and (self.takes_assumptions or not self.request.assumptions)

    def is_related(self, other: "Member") -> bool:
        """One is a copy of the other."""
        return self.original is other or other.original is self

    def objection(self, kind: Kind, has_objective: bool = False) -> str | None:
        """Why it takes no part in this race."""
        if self.spec.only == "objective":
            if not has_objective or self.request.mode is not Mode.FIRST:
                return "the config races it only when an objective is optimised"
        elif self.spec.only == "verdict":
            if has_objective or self.request.proof is not None or self.request.assumptions:
                return "the config races it only without an objective, a proof or assumptions"
        elif self.spec.only not in (None, kind):
            return f"the config races it only on a {self.spec.only}"
        if self.request.mode is not Mode.FIRST and not self.spec.strategy.enumerates:
            return "it cannot enumerate"
        return None

    def job(
        self, kind: Kind, objective: Objective | None, hint: tuple[tuple[int, int], ...] = ()
    ) -> Search:
        request, on_formula = self.request, kind == "formula"
        on_clauses = on_formula and self.spec.strategy.takes is Form.CLAUSES
        goal = Goal(
            every=request.mode is not Mode.FIRST,
            cubes=on_clauses and request.mode is Mode.COUNT,
            assumptions=request.assumptions if self.takes_assumptions else (),
            hint=hint,
            follows=self.original is not None and self.cooperates and objective is None,
        )
        source = f"{request.seed} {self.name}" + " again" * self.record.restarts
        seed = int.from_bytes(hashlib.blake2b(source.encode(), digest_size=6).digest())
        options = msgspec.to_builtins(self.spec.options)
        manner = self.cooperates, request.deterministic
        return Search(self.spec.location, options, seed, goal, on_formula, objective, *manner)

    def begin_try(self) -> trio.CancelScope:
        """The scope is cancelled when the try is to end."""
        self._earlier_seconds, self.runnable, self._child = self.seconds, None, None
        self._scope = trio.CancelScope()
        if self.children:
            self._told = Best()
        return self._scope

    def attach(self, child: Child) -> None:
        self.children.append(child)
        self._child = child
        while self._mail:
            child.send(self._mail.pop(0))
        self._tell_best()

    def send(self, message: ToChild) -> None:
        if self._child is not None:
            self._child.send(message)
        elif self.request.deterministic:  # when its first turn comes must change nothing
            self._mail.append(message)

    def learn(self, best: Best, own: bool = False) -> None:
        """`own` says that the member found that solution itself."""
        self._best = best
        if own and self._child is not None:
            self._told = self._told._replace(solution=best.solution)
        self.catch_up()

    def catch_up(self) -> None:
        """A worker that is paused or behind is told later, and then only the latest."""
        running = self.runnable is not None and self.runnable.running
        listening = running and self._child is not None and not self._child.link.is_congested
        if listening or self.request.deterministic:
            self._tell_best()

    def _tell_best(self) -> None:
        solution, bound = self._best
        if solution is not None and solution is not self._told.solution:
            self.send(solution if self.takes_solutions else Tighten(solution.cost))
        if bound is not None and bound != self._told.bound and self.cooperates:
            self.send(Bounded(bound))
        self._told = self._best

    def offer(self, shared: Shared) -> None:
        """News is lost on a member that is far behind with its inbox."""
        behind = self._child is not None and self._child.link.is_congested
        if self.cooperates and (self.request.deterministic or not behind):
            self.send(shared)

    def weigh(self, weight: float) -> None:
        self.weight = weight
        if self.runnable is not None and weight:
            self.runnable.share = self.share

    def restart(self) -> None:
        self.record = Record(restarts=self.record.restarts + 1)
        self._scope.cancel()

    def end(self, outcome: str, detail: str | None = None) -> None:
        """The first end counts."""
        if self.outcome is None:
            self.outcome, self.detail = outcome, detail
            self._scope.cancel()

    def convict(self, detail: str) -> None:
        """A claim of its has proved false, perhaps after it had ended for another reason."""
        self.outcome, self.detail = "wrong", detail
        self._scope.cancel()

    def report(self) -> StrategyReport:
        exits = [child.exit for child in self.children if child.exit is not None]
        seconds = sum(exit.cpu_seconds for exit in exits) or self.tiny_seconds
        if self.spec.strategy.guest:  # the system forgets the time of a process killed with it
            seconds = max(seconds, self.seconds)
        return StrategyReport(
            name=self.name,
            outcome=self.outcome or ("cancelled" if self.children else "not-started"),
            detail=self.detail,
            cpu_seconds=round(seconds, 4),
            stats=self.stats,
        )
