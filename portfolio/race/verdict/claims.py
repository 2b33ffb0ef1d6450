"""Decides what members' claims establish, and passes their news on to each other."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field

import trio

from portfolio.race import events
from portfolio.race.announcer import Announcer
from portfolio.race.members.member import Best, Member
from portfolio.race.processes.handles import DroppedError
from portfolio.race.request.request import Request
from portfolio.race.verdict.checking import CheckerProcess
from portfolio.race.verdict.findings import Findings
from portfolio.race.wire.messages import (
    Accepted,
    Claim,
    Ended,
    Loaded,
    Refuted,
    Rejected,
    Shared,
    Tighten,
)
from portfolio.result import Solution, gap_between
from portfolio.strategies.problem.network import Values

# A refutation cannot be checked. An untrusted member's waits so long for a solution against it.
DOUBT_SECONDS = 0.25
OTHER_NODE = "another node"
HINT = "hint"


@dataclass(kw_only=True)
class Claims:
    request: Request
    problem: Loaded
    members: list[Member]
    findings: Findings
    checker: CheckerProcess
    announce: Announcer
    deliver: Callable[[list[Solution]], Awaitable[None]]
    export: Callable[[Shared | Claim], None]  # to the other nodes of a cluster
    stop: Callable[[str], None]  # ends the race early, for this reason
    best: Best = field(default_factory=Best)
    improved_at: float = 0.0  # on trio's clock
    has_solution: trio.Event = field(default_factory=trio.Event)  # under an objective
    settled: trio.Event = field(default_factory=trio.Event)
    _checking: trio.Lock = field(default_factory=trio.Lock)
    _doubted: dict[Member, Refuted] = field(default_factory=dict)
    _partial_refuter: Member | None = None

    async def check(
        self, member: Member, solutions: list[Values], on_accepted: Callable[[], None]
    ) -> None:
        """Raises DroppedError if one is false. Deliveries never overlap, as they hold the lock."""
        async with self._checking:
            if self.findings.settled:
                return
            answer = await self.checker.check(member.name, solutions)
            if isinstance(answer, Rejected):
                raise DroppedError(Ended("wrong", f"it reported a false solution: {answer.fault}"))
            on_accepted()
            before = self.findings.cost
            fresh = self._accept(member.name, answer)
            if fresh and (cost := self.findings.cost) is not None:
                gain = None if before is None else before - cost
                member.record.note_cost(self.announce.elapsed(), gain)
                self.export(Claim(answer.fresh))
            if answer.alone:
                for rival in self._rivals(member.name):
                    rival.end("cancelled", f"{member.name} is far ahead, and lists the rest alone")
            if fresh:
                await self.deliver(fresh)

    async def try_hint(self) -> None:
        """A hint that is a whole solution is the first one."""
        problem = self.problem
        if problem.hint and len(problem.hint) == problem.traits.variables:
            values = tuple(value for _, value in problem.hint)
            claimed = bytes(values) if problem.kind == "formula" else values
            if isinstance(answer := await self.checker.check(HINT, [claimed]), Accepted):
                await self.deliver(self._accept(HINT, answer))

    async def hear(self, message: Shared | Claim) -> None:
        """From another node. Its solution is checked here again before it bounds anything."""
        if isinstance(message, Shared):
            self._spread(OTHER_NODE, message)
            return
        async with self._checking:
            if self.findings.settled:
                return
            answer = await self.checker.check(OTHER_NODE, message.solutions)
            if isinstance(answer, Accepted):
                self._accept(OTHER_NODE, answer)

    def raise_bound(self, member: Member, bound: int) -> None:
        """A bound cannot be checked, so only a complete strategy of our own is believed."""
        findings = self.findings
        believed = member.spec.strategy.complete and not member.spec.untrusted
        if not believed or findings.settled or self.problem.objective is None:
            return
        if findings.cost is not None and bound > findings.cost:
            raise DroppedError(Ended("wrong", self._against_bound()))
        if findings.bound is None or bound > findings.bound:
            gain = None if findings.bound is None else bound - findings.bound
            member.record.note_bound(self.announce.elapsed(), gain)
            findings.bound, findings.prover = bound, member.name
            self.announce(events.BoundProved, member.name, findings.objective_bound(self.problem))
            self._advance(member.name, self.best._replace(bound=bound))

    def relay(self, member: Member, shared: Shared) -> None:
        if shared.for_family:
            for relative in filter(member.is_related, self._rivals(member.name)):
                relative.offer(shared)
        else:
            self._spread(member.name, shared)
            self.export(shared)

    async def weigh(self, member: Member, refuted: Refuted) -> None:
        if not member.spec.strategy.complete:
            raise DroppedError(Ended("gave-up", "it is incomplete, so its refutation is void"))
        if member.spec.untrusted and self._rivals(member.name):
            self._doubted[member] = refuted
            if not self.request.deterministic:
                await trio.sleep(DOUBT_SECONDS)
        async with self._checking:
            self._doubted.pop(member, None)
            self._conclude(member, refuted)

    def accept_what_is_left(self) -> None:
        """The race is over. A doubted refutation stands, and so do all assumptions as failed."""
        for member, refuted in self._doubted.items():
            if not self.findings.settled and member.outcome is None:
                self._conclude(member, refuted)
        if self._partial_refuter and not self.findings.settled and self.request.proof is None:
            self.findings.close(self._partial_refuter.name, self.request.assumptions)

    def _rivals(self, name: str) -> list[Member]:
        return [other for other in self.members if other.name != name and other.outcome is None]

    def _accept(self, name: str, answer: Accepted) -> list[Solution]:
        findings = self.findings
        fresh = findings.add(name, answer, self.problem)
        for doubted, refuted in self._doubted.items():
            self._is_contradicted(doubted, refuted)
        if fresh and findings.cost is not None:
            self.improved_at = trio.current_time()
            self.has_solution.set()
            if name != OTHER_NODE:
                self.announce(events.BoundImproved, name, answer.objective)
            if findings.bound is not None and findings.bound > findings.cost:
                self._retract_bound()
            self._advance(name, Best(Tighten(findings.cost, answer.fresh[-1]), findings.bound))
        if findings.settled:
            self.settled.set()
        return fresh

    def _advance(self, name: str, best: Best) -> None:
        """This member has moved the cost or the bound. End the race if they are close enough."""
        findings, wanted = self.findings, self.request.gap
        found, self.best = best.solution is not self.best.solution, best
        if findings.cost == findings.bound:
            assert findings.prover is not None
            findings.close(findings.prover if name == OTHER_NODE else name, ())
            self.settled.set()
            return
        for member in self.members:
            if member.outcome is None:
                member.learn(best, own=found and member.name == name)
        gap = gap_between(findings.cost, findings.bound)
        if wanted is not None and gap is not None and gap <= wanted:
            self.stop("gap")

    def _against_bound(self) -> str:
        return (
            f"CONTRADICTION: its bound rules out a solution that {self.findings.winner} has found"
        )

    def _retract_bound(self) -> None:
        """Whoever may have built on the false bound must forget all that it knows."""
        findings = self.findings
        for member in self.members:
            if member.name == findings.prover:
                member.convict(self._against_bound())
            elif member.cooperates and self.request.deterministic:
                member.end("cancelled", f"it has heard a false bound from {findings.prover}")
            elif member.cooperates:
                member.restart()
        findings.bound = findings.prover = None

    def _spread(self, teller: str, shared: Shared) -> None:
        """News may rest on the teller's bound, so a checked solution must back that bound."""
        cost = self.findings.cost
        if shared.below is None or (cost is not None and cost <= shared.below):
            for rival in self._rivals(teller):
                rival.offer(shared)

    def _is_contradicted(self, member: Member, refuted: Refuted) -> bool:
        contradiction = self.findings.contradiction(member.name, refuted)
        if contradiction is not None:
            member.end("wrong", f"CONTRADICTION: {contradiction}")
        return contradiction is not None

    def _conclude(self, member: Member, refuted: Refuted) -> None:
        if self.findings.settled or self._is_contradicted(member, refuted):
            return
        if member.refutes_in_full or self.findings.solution is not None:
            proved = self.findings.bound
            self.findings.close(member.name, refuted.failed)
            if self.findings.bound not in (None, proved):
                optimum = self.findings.objective_bound(self.problem)
                self.announce(events.BoundProved, member.name, optimum)
            self.settled.set()
            return
        # There is no solution to find: leave the cores to those who can show why.
        self._partial_refuter = member
        member.end("refuted", "it cannot give the proof or the failed assumptions")
        for other in self._rivals(member.name):
            if not other.refutes_in_full:
                other.end("cancelled", f"{member.name} has ruled out a solution")
