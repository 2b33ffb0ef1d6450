"""The child that reads the problem and then checks every claim against it."""

import os
import select
from collections.abc import Callable
from typing import BinaryIO

import msgspec
from msgspec.structs import replace

from portfolio.formats import registry, source
from portfolio.formats.posing import projected, with_statements
from portfolio.formats.reading import Reading
from portfolio.model import is_auxiliary
from portfolio.race.children.hint import with_hint
from portfolio.race.children.ledger import Ledger
from portfolio.race.wire.channel import Channel, fetch, store
from portfolio.race.wire.messages import (
    Assess,
    Assessed,
    Check,
    Input,
    Loaded,
    Mode,
    ReadAndCheck,
    Recognised,
    ToChild,
)
from portfolio.result import Names
from portfolio.strategies.guests.lifeline import LIBC
from portfolio.strategies.problem.checker import checker_for
from portfolio.strategies.problem.formula import Formula
from portfolio.strategies.problem.network import Network, Problem
from portfolio.strategies.problem.numbering import Numbering, numbering_for
from portfolio.strategies.problem.statements import Role
from portfolio.strategies.problem.traits import traits_of

LISTED_SPARES = 64  # unused variables that a listing keeps: it can never exhaust so many


def run(job: ReadAndCheck, channel: Channel[ToChild]) -> None:
    problem_file, *text_file = channel.descriptors
    if job.input is None:
        problem: Problem = fetch(problem_file, Problem)
        loaded = summary(problem, (), from_model=True)
    else:
        with _opened(text_file[0]) as stream:
            problem, loaded = read(job.input, stream, lambda name: channel.send(Recognised(name)))
    if job.mode is Mode.FIRST:
        loaded = with_hint(loaded, problem, job.hint)
    assumptions = job.assumptions
    spares = LISTED_SPARES if job.mode is Mode.LIST else 0
    if isinstance(problem, Formula) and (numbering := numbering_for(problem, assumptions, spares)):
        assumptions = tuple(map(numbering.inward, assumptions))
        problem = numbering.compacted(problem)
        loaded = _renumbered(loaded, problem, numbering)
    if job.input is not None or loaded.numbering is not None:
        os.ftruncate(problem_file, 0)
        store(problem_file, problem)
    channel.send(loaded)
    if isinstance(problem, Formula):  # it is quick to fetch again, once there is a claim
        del problem
        _return_free_memory()
        channel.wait()
        problem = fetch(problem_file, Formula)

    checker = checker_for(problem, assumptions)
    ledger = Ledger(checker, job.mode, problem.distinct if isinstance(problem, Network) else None)
    while True:
        match channel.receive():
            case Check(member, solutions):
                channel.send(ledger.check(member, solutions))
            case Assess(values):
                channel.send(Assessed(checker.violations(values)))


def read(
    origin: Input, stream: BinaryIO, on_format: Callable[[str], None]
) -> tuple[Problem, Loaded]:
    reading = Reading(origin.name, origin.strict, origin.colors, verbatim=origin.verbatim)
    text = source.read_stream(stream, reading)
    format = registry.choose(text, reading, origin.format)
    on_format(format.name)
    problem = format.read(text, reading)
    if origin.verbatim and isinstance(problem, Network):
        problem = with_statements(problem, reading.places)
    if origin.over is not None:
        problem = projected(problem, origin.over)
    loaded = summary(problem, tuple(reading.warnings), from_model=False)
    if origin.whole and loaded.whole is None:
        loaded = replace(loaded, whole=msgspec.msgpack.encode(problem))
    return problem, replace(loaded, places=reading.places)


def _renumbered(loaded: Loaded, compact: Formula, numbering: Numbering) -> Loaded:
    hinted = [(numbering.inward(index + 1), value) for index, value in loaded.hint]
    hint = tuple((variable - 1, value) for variable, value in hinted if variable)
    return replace(loaded, traits=traits_of(compact), hint=hint, numbering=numbering)


def _return_free_memory() -> None:
    """The GNU C library would keep it from the system."""
    if hasattr(LIBC, "malloc_trim"):
        LIBC.malloc_trim(0)


def _opened(descriptor: int) -> BinaryIO:
    if not os.get_blocking(descriptor):  # a named pipe reads as empty until it has a writer
        select.select([descriptor], [], [])
        os.set_blocking(descriptor, True)
    return open(descriptor, "rb")


def summary(problem: Problem, warnings: tuple[str, ...], from_model: bool) -> Loaded:
    if isinstance(problem, Formula):
        return Loaded(traits_of(problem), None, None, warnings)
    assumes = any(statement.role is Role.ASSUMED for statement in problem.statements)
    goes_on = assumes or problem.later_objectives or problem.preferences
    whole = msgspec.msgpack.encode(problem) if goes_on else None
    names = _names(problem, from_model)
    return Loaded(traits_of(problem), names, problem.objective, warnings, whole=whole)


def _names(network: Network, from_model: bool) -> Names:
    """A model's user never saw the variables that it added, but a file declares them all."""
    variables = list(enumerate(network.variables))
    shown = {v.name: index for index, v in variables if not (from_model and is_auxiliary(v.name))}
    symbolic = frozenset(index for index, v in variables if v.symbolic)
    return Names(shown, symbolic, network.symbols, network.outputs)
