"""Everything that the processes of a race say to each other."""

import enum
from typing import Any, Literal, TypeAlias

import msgspec

from portfolio.errors import InputError, PortfolioError, UnsupportedError, UsageError
from portfolio.formats.reading import Places
from portfolio.result import Names, Solution
from portfolio.strategies.contract import Goal
from portfolio.strategies.encode.options import EncodingOptions
from portfolio.strategies.problem.network import Objective, Values
from portfolio.strategies.problem.numbering import Numbering, SparseModel
from portfolio.strategies.problem.traits import Traits


class Message(msgspec.Struct, frozen=True, tag=True):
    pass


# Between a process that runs races and its launcher.


class Connect(Message, frozen=True):
    """Comes with the socket over which one race will ask for children."""


class Fork(Message, frozen=True):
    """Comes with the socket that the child will listen on."""

    child: int  # numbered by the race
    resident: bool  # it stays between races, and is idle nearly all the time


class Signal(Message, frozen=True):
    """Only the launcher signals a child: it alone knows that the pid has not been reused."""

    child: int
    signal: int


class Forked(Message, frozen=True):
    child: int
    pid: int


class Exited(Message, frozen=True):
    child: int
    cause: str
    cpu_seconds: float


ToLauncher: TypeAlias = Connect | Fork | Signal
FromLauncher: TypeAlias = Forked | Exited


# A child's first message gives it its job.


class Mode(enum.StrEnum):
    """What is done with the solutions."""

    FIRST = "first"  # one is enough; with an objective, a proved best
    LIST = "list"
    COUNT = "count"


Kind: TypeAlias = Literal["formula", "network"]


class Input(msgspec.Struct, frozen=True):
    """How to read a problem's text."""

    name: str
    format: str | None = None
    strict: bool = False
    colors: int | None = None
    over: tuple[str, ...] | None = None  # the variables that tell solutions apart
    whole: bool = False  # the supervisor needs the problem itself
    verbatim: bool = False  # as in a `Reading`; and each constraint gets a statement


class Hint(msgspec.Struct, frozen=True):
    """Values to try first, as the user gave them."""

    name: str
    given: dict[str, str] | bytes  # each variable's value as a word, or the text of a solution


class ReadAndCheck(Message, frozen=True):
    """Read the problem, then check claims. Comes with the problem's file, and any text's."""

    input: Input | None  # None if the problem's file is filled already
    mode: Mode
    assumptions: tuple[int, ...]
    hint: Hint | None = None


class Flatten(Message, frozen=True):
    """Comes with the problem's file and one for the flat network."""

    assumptions: tuple[int, ...]
    places: Places | None = None  # to say where a constraint that is refused stands


class Explain(Message, frozen=True):
    """Find a conflict. Comes with the problem's file."""

    assumed: bool  # among its assumptions, and not its own statements
    units: tuple[int, ...]  # literals that hold in a formula
    seed: int


class Blamed(Message, frozen=True):
    suspects: list[int]  # from 0: of a formula's clauses, or of a network's `suspects`
    minimal: bool


class Presolve(Message, frozen=True):
    """Comes with the flat network's file and one for the presolved network."""

    every: bool  # as in a `Goal`


class Encode(Message, frozen=True):
    """Comes with the flat network's file and one for the encoding."""

    options: EncodingOptions


class Search(Message, frozen=True):
    """Comes with the file of what the strategy takes, and any for its proof."""

    location: str  # of the strategy, as module:name
    options: dict[str, Any]
    seed: int
    goal: Goal
    on_formula: bool  # the problem as given is a formula
    objective: Objective | None
    cooperative: bool  # it tells its news
    lockstep: bool  # it searches only as far as `Proceed` says


# Between the supervisor and the checker.


class Recognised(Message, frozen=True):
    format: str


class Loaded(Message, frozen=True):
    traits: Traits
    names: Names | None  # None for a formula
    objective: Objective | None
    warnings: tuple[str, ...]
    hint: tuple[tuple[int, int], ...] = ()  # as in a `Goal`
    # Of a sparse formula. The traits, the hint, and all that children say are then in its terms.
    numbering: Numbering | None = None
    places: Places | None = None  # of the constraints, in a text
    whole: bytes | None = None  # the packed problem, if more than one race may be needed

    @property
    def variables(self) -> int:
        """As the user gave them."""
        return self.traits.variables if self.numbering is None else self.numbering.variables

    def solution(self, values: Values, objective: int | None = None) -> Solution:
        given = values if self.numbering is None else SparseModel(self.numbering, values)
        return Solution(given, self.names, objective)

    @property
    def kind(self) -> Kind:
        return "formula" if self.names is None else "network"


class Check(Message, frozen=True):
    member: str
    solutions: list[Values]


class Accepted(Message, frozen=True):
    fresh: list[Values]  # those that no member had found before; when counting, only a first
    objective: int | None
    own: str  # how many solutions the member has reported; hexadecimal, as it can pass 64 bits
    total: str  # how many are known to exist, likewise
    alone: bool  # too many to remember: no other member's solutions can be told from repeats


class Rejected(Message, frozen=True):
    fault: str


class Assess(Message, frozen=True):
    """Count the constraints that an assignment violates."""

    values: Values


class Assessed(Message, frozen=True):
    violated: int


# Between the supervisor and a worker.


class Tighten(Message, frozen=True):
    cost: int  # of the best solution so far
    solution: Values | None = None


class Bounded(Message, frozen=True):
    """No solution costs less. A worker says so to the race, and the race to the others."""

    cost: int


class Flush(Message, frozen=True):
    """The race is ending: send any solution that is held back, and then `Arrived`."""


class Shared(Message, frozen=True):
    """Goes from one worker to all the others."""

    news: bytes  # a packed `News`, which the supervisor need not unpack
    below: int | None  # it holds for the solutions that cost less than this
    for_family: bool = False  # only for the teller's original and copies


class Proceed(Message, frozen=True):
    steps: int  # of the next round


class Arrived(Message, frozen=True):
    """The worker has finished its round, and has said all that it has to."""


class Noted(Message, frozen=True):
    """The last claim is dealt with. A worker has one claim in flight at a time."""


class Progress(Message, frozen=True):
    stats: dict[str, int]
    progress: float
    best: Values | None  # local search's best assignment, if it has improved


class Claim(Message, frozen=True):
    solutions: list[Values]


class Improved(Message, frozen=True):
    """A claim that needs no answer. A better one may outdate it, so it stays packed till needed."""

    cost: int  # by the worker's own account
    values: msgspec.Raw


class Refuted(Message, frozen=True):
    """No solution is left beyond those claimed, or none that costs less than `below`."""

    below: int | None
    failed: tuple[int, ...]


# Between a caller and a child that solves tiny problems.


class ServeTiny(Message, frozen=True):
    """The job of answering one `TinyProblem` after another."""


class TinyProblem(Message, frozen=True):
    input: Input | None  # None if the problem comes packed, and not as text
    data: bytes
    members: dict[Kind, tuple[str, Search]]  # who tries each kind of problem
    encoding: EncodingOptions


class TinyAnswer(Message, frozen=True):
    format: str | None
    loaded: Loaded
    member: str
    accepted: list[Accepted]  # each better than the last
    exhausted: bool  # there is no solution, or none better
    stats: dict[str, int]
    cpu_seconds: float


class Unsettled(Message, frozen=True):
    pass


# How a child's job can end otherwise.


class Translated(Message, frozen=True):
    variables: int
    constraints: int


Ending: TypeAlias = Literal["declined", "gave-up", "memory", "crashed", "hung", "wrong"]


class Ended(Message, frozen=True):
    """The child can do nothing more for the race."""

    ending: Ending
    detail: str


ERRORS = {
    kind.__name__: kind for kind in (PortfolioError, InputError, UnsupportedError, UsageError)
}


class Refused(Message, frozen=True):
    """The race itself cannot go on."""

    error: str  # a key of ERRORS
    text: str


Job: TypeAlias = ReadAndCheck | Flatten | Presolve | Encode | Search | ServeTiny | Explain
ToChild: TypeAlias = (
    Job | TinyProblem | Check | Assess | Tighten | Bounded | Flush | Noted | Shared | Proceed
)
FromChild: TypeAlias = (
    Recognised
    | Loaded
    | Accepted
    | Rejected
    | Assessed
    | Progress
    | Claim
    | Improved
    | Bounded
    | Shared
    | Arrived
    | Refuted
    | Blamed
    | TinyAnswer
    | Unsettled
    | Translated
    | Ended
    | Refused
)
