"""The child that runs one strategy: it steps the search, and reads its inbox between steps."""

import time
from typing import cast

import msgspec

from portfolio.errors import PortfolioError
from portfolio.race.children.costs import Costs
from portfolio.race.children.pace import Pace
from portfolio.race.wire.channel import Channel, fetch
from portfolio.race.wire.messages import (
    Arrived,
    Bounded,
    Claim,
    Ended,
    Flush,
    Improved,
    Noted,
    Proceed,
    Progress,
    Refuted,
    Search,
    Shared,
    Tighten,
    ToChild,
)
from portfolio.strategies import contract, registry
from portfolio.strategies.contract import (
    Bounder,
    Cooperator,
    Exhausted,
    Form,
    GaveUp,
    Goal,
    LocalSearch,
    News,
    Solution,
    Strategy,
)
from portfolio.strategies.encode.encoder import Encoding
from portfolio.strategies.encode.search import start_encoded
from portfolio.strategies.flat.flatten import flatten
from portfolio.strategies.flat.primitives import FlatNetwork
from portfolio.strategies.presolve.search import start_presolved
from portfolio.strategies.presolve.way_back import Presolved
from portfolio.strategies.problem.formula import Formula
from portfolio.strategies.problem.network import Values

STEP_TICKS = 300_000
NEWS_DECODER = msgspec.msgpack.Decoder(News)
# Between two solutions that are sent: a constant, and so much for each variable.
IMPROVEMENT_GAP = 0.005, 2e-7
CLAIM_VALUES = 50_000  # an enumeration waits for the checker once it holds this many values


def run(job: Search, channel: Channel[ToChild]) -> None:
    input_file, *proof = channel.descriptors
    goal = msgspec.structs.replace(job.goal, proof=proof[0]) if proof else job.goal
    strategy = registry.load(job.location)
    try:
        Worker(job, strategy, _start(job, strategy, goal, input_file), channel).run()
    except OSError as error:
        if proof:
            raise PortfolioError(f"the proof cannot be written: {error.strerror}") from None
        raise


def _start(job: Search, strategy: Strategy, goal: Goal, input_file: int) -> contract.Search:
    options = msgspec.convert(job.options, strategy.options)
    if strategy.takes is Form.NETWORK and goal.assumptions:  # see `Member.form`
        return strategy.start(flatten(fetch(input_file, Formula)), options, job.seed, goal)
    if strategy.takes is Form.NETWORK and strategy.presolved and not job.on_formula:
        return start_presolved(strategy, fetch(input_file, Presolved), options, job.seed, goal)
    if strategy.takes is Form.NETWORK:
        return strategy.start(fetch(input_file, FlatNetwork), options, job.seed, goal)
    if job.on_formula:
        return strategy.start(fetch(input_file, Formula), options, job.seed, goal)
    return start_encoded(strategy, fetch(input_file, Encoding), options, job.seed, goal)


class Worker:
    def __init__(
        self, job: Search, strategy: Strategy, search: contract.Search, channel: Channel[ToChild]
    ) -> None:
        self._job = job
        self._strategy = strategy
        self._search = search
        self._channel = channel
        self._unclaimed: list[Values] = []
        self._unclaimed_cost = 0  # under an objective
        self._costs: Costs | None = None  # from its first solution on
        self._claim_in_flight = False
        self._below: int | None = None  # the cost that a solution has to beat
        self._reported_violated: int | None = None
        self._reporting = Pace(growth=1.0)
        self._telling = Pace(growth=0.1)
        self._streams = job.objective is not None and strategy.optimises and not job.lockstep
        self._stream_from = 0.0  # when the next improvement may be sent
        self._heard_solution: Tighten | None = None  # waits until the inbox is empty
        proves = job.objective is not None and strategy.complete
        self._bounder = search if proves and isinstance(search, Bounder) else None
        self._bound: int | None = None  # the highest that the race is known to have
        self._bounding = Pace(growth=0.05)

    def run(self) -> None:
        end = None
        while end is None:
            end = self._run_round() if self._job.lockstep else self._run_freely()
        self._report()
        if self._unclaimed and self._streams:
            self._stream()
        elif self._unclaimed:
            self._channel.send(Claim(self._unclaimed))
        self._channel.send(end)

    def _run_freely(self) -> Refuted | Ended | None:
        while self._channel.waiting() or self._is_full():
            if (end := self._obey(self._channel.receive())) is not None:
                return end
            self._claim()
        if (last := self._step()) is None:
            self._claim()
            self._report_bound()
            if self._telling.is_due():
                self._tell()
        return last

    def _run_round(self) -> Refuted | Ended | None:
        """Nothing that it hears or says, but for its progress, depends on the clock."""
        while not isinstance(message := self._channel.receive(), Proceed):
            if (end := self._obey(message)) is not None:
                return end
        for _ in range(message.steps):
            began = self._search.stats()["ticks"]
            while not self._is_full():
                if (last := self._step()) is not None:
                    return last
                spent = self._search.stats()["ticks"] - began
                if not self._job.goal.every or not 0 < spent < STEP_TICKS:
                    break
        self._claim()
        self._report_bound()
        self._tell()
        self._channel.send(Arrived())
        return None

    def _obey(self, message: ToChild) -> Ended | None:
        match message:
            case Noted():
                self._claim_in_flight = False
            case Tighten() if not self._strategy.optimises:
                return Ended("gave-up", "it cannot improve on a solution")
            case Tighten(cost):
                self._tighten(cost)
                self._heard_solution = message
            case Bounded(cost) if self._bound is None or cost > self._bound:
                self._bound = cost
                cast(Cooperator, self._search).hear(News(bound=cost))
            case Shared(news, below):
                if below is not None and self._strategy.optimises:
                    self._tighten(below)  # the race has checked a solution that is as good
                if below is None or self._strategy.optimises:
                    cast(Cooperator, self._search).hear(NEWS_DECODER.decode(news))
            case Flush():
                if self._unclaimed:
                    self._stream()
                self._channel.send(Arrived())
        return None

    def _step(self) -> Refuted | Ended | None:
        heard, self._heard_solution = self._heard_solution, None
        if heard is not None and heard.solution is not None and heard.cost == self._below:
            cast(Cooperator, self._search).hear(News(solution=heard.solution))
        outcome = self._search.step(STEP_TICKS)
        if self._reporting.is_due():
            self._report()
        match outcome:
            case Solution(values):
                return self._found(bytes(values) if self._job.on_formula else tuple(values))
            case Exhausted(failed):
                return Refuted(self._below, failed)
            case GaveUp(reason):
                return Ended("gave-up", reason)
        return None

    def _found(self, values: Values) -> Ended | None:
        if self._job.goal.every:
            self._unclaimed.append(values)
            return None
        self._unclaimed = [values]  # an improvement outdates any that still waits
        objective = self._job.objective
        if objective is None or not self._strategy.optimises:
            return Ended("gave-up", "it cannot improve on a solution")
        self._costs = self._costs or Costs(objective, len(values))
        self._unclaimed_cost = self._costs.of(tuple(values))
        self._tighten(self._unclaimed_cost)
        return None

    def _tighten(self, cost: int) -> None:
        if self._below is None or cost < self._below:
            self._below = cost
            self._search.tighten(cost)  # type: ignore[attr-defined]  # as it `optimises`

    def _is_full(self) -> bool:
        held = self._unclaimed
        return len(held) > 1 and len(held) * len(held[0]) >= CLAIM_VALUES

    def _claim(self) -> None:
        if not self._unclaimed or self._claim_in_flight:
            return
        if not self._streams:
            self._channel.send(Claim(self._unclaimed))
            self._unclaimed, self._claim_in_flight = [], True
        elif time.monotonic() >= self._stream_from:
            self._stream()

    def _stream(self) -> None:
        values = self._unclaimed.pop()
        self._channel.send(
            Improved(self._unclaimed_cost, msgspec.Raw(msgspec.msgpack.encode(values)))
        )
        self._stream_from = time.monotonic() + IMPROVEMENT_GAP[0] + IMPROVEMENT_GAP[1] * len(values)

    def _report_bound(self) -> None:
        if self._bounder is None:
            return
        bound = self._bounder.bound()
        if self._below is not None:
            bound = min(bound, self._below)  # it knows nothing of solutions that cost more
        closed = bound == self._below
        raised = self._bound is None or bound > self._bound
        if raised and (closed or self._job.lockstep or self._bounding.is_due()):
            self._bound = bound
            self._channel.send(Bounded(bound))

    def _report(self) -> None:
        stats, best = self._search.stats(), None
        if stats.get("violated") != self._reported_violated:
            self._reported_violated = stats.get("violated")
            best = self._best()
        self._channel.send(Progress(stats, self._search.progress(), best))

    def _tell(self) -> None:
        if not self._job.cooperative:
            return
        news = cast(Cooperator, self._search).tell()
        if news := msgspec.structs.replace(news, bound=None):  # only the race vouches for a bound
            self._channel.send(
                Shared(msgspec.msgpack.encode(news), self._below, news.is_for_family)
            )

    def _best(self) -> Values | None:
        best = self._search.best() if isinstance(self._search, LocalSearch) else None
        return None if best is None else bytes(best) if self._job.on_formula else tuple(best)
