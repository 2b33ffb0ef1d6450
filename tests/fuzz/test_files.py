"""Any solution, hint, query, config, log or packed file gives a result or our own error."""

import bz2
import contextlib
import gzip
import lzma

import pytest

from portfolio.analysis import store, text
from portfolio.analysis.summary import summarise
from portfolio.analysis.timeline import Timelines
from portfolio.errors import PortfolioError
from portfolio.formats import registry
from portfolio.formats.dimacs import queries
from portfolio.formats.hints import read_hint
from portfolio.formats.loading import read_solution, read_text
from portfolio.formats.reading import Reading
from portfolio.race.request.config import SHIPPED, lineup
from portfolio.strategies.problem.checker import checker_for
from portfolio.strategies.problem.formula import Formula
from tests.fuzz.mutation import MAY_FLATTEN, fuzzed, near
from tests.processes import EXAMPLES, ROOT

FIXTURES = ROOT / "tests/fixtures"
LOG = (FIXTURES / "log-1.jsonl").read_bytes()
TEXT = '<?xml version="1.0" encoding="cp1252"?>\r\n<café/>\x1a'
QUEENS = {f"q[{row}]": column for row, column in enumerate([0, 4, 7, 5, 2, 6, 1, 3])}

pytestmark = MAY_FLATTEN


def packed(data):
    return [gzip.compress(data, mtime=0), bz2.compress(data), lzma.compress(data, preset=0)]


def problem_in(text):
    return registry.choose(text, Reading(), None).read(text, Reading())


def analyse(path):
    with store.opened([str(path)], Timelines(5)) as runs:
        summary = summarise(runs)
        return [*text.caveats(summary), *text.overview(summary)]


READERS = {
    "source": (
        lambda path: read_text(path, Reading()),
        [*packed(TEXT.encode()), *map(TEXT.encode, ("cp1252", "utf-16", "utf-32-be"))],
    ),
    "queries": (
        lambda path: queries.read(read_text(path, Reading()), Reading()),
        ["c a\np inccnf\n1 2 0\n-1\n3 0\na -2 0\na 0\n-3 0\na 1 -3 0\n", "p inccnf\n1 -2 0\n"],
    ),
    "config": (
        lambda path: lineup(path, []),
        [file.read_bytes() for file in [FIXTURES / "config-1.toml"] * 4 + [SHIPPED / "sat.toml"]],
    ),
    "log": (analyse, [LOG] * 8 + [LOG.decode().encode("utf-16"), *packed(LOG)]),
}
# A problem, and its solutions in each shape. The first of them is right.
SOLUTIONS = {
    "dimacs": (
        (EXAMPLES / "party.cnf").read_bytes(),
        ["c a\ns SATISFIABLE\nv 1 -2\nv 3 -4 0\n", '{"solution": {"1":true,"2":0,"3":1,"4":0}}'],
    ),
    "xcsp3": (
        (EXAMPLES / "queens.xml").read_bytes(),
        [
            "".join(f"{name} = {value}\n" for name, value in QUEENS.items()),
            str(QUEENS).replace("'", '"'),
            "v <instantiation><list>q[]</list>\nv <values>0 4 7 5 2 6 1 3</values></instantiation>",
            "<instantiation><list>q[0..6] q[7]</list><values>1x7 *</values></instantiation>",
        ],
    ),
    "wcnf": (
        b"h 1 2 0\n3 -1 0\n2 -2 3 0\n",
        ["o 3\nv 100\no 0\ns OPTIMUM FOUND\nv 011\n", "v -1 2\nv 3 0\n"],
    ),
    "opb": (b"min: 2 x1 +1 y;\n+1 x1 +1 y >= 1;\n", ["o 1\nv -x1\nv y\n", "x1 = 1\ny = 0\n"]),
    "flatzinc": (
        b"""var 1..3: x :: output_var; var 1..3: hidden; var bool: b;
        array [1..2] of var bool: bs :: output_array([1..1, 0..1]) = [b, true];
        constraint int_lt_reif(x, hidden, b); solve satisfy;""",
        [
            "% a\nx = 2;\nbs = array2d(1..1, 0..1, [true, true]);\n----------\n==========\n",
            "x = 3;\nbs = [false, true];\n",
        ],
    ),
}


@pytest.mark.parametrize("kind", READERS)
def test_any_file(kind, tmp_path):
    read, samples = READERS[kind]
    path = tmp_path / "file"

    @fuzzed(near(samples))
    def run(data):
        path.write_bytes(data)
        with contextlib.suppress(PortfolioError):
            read(path)

    run()
    path.write_bytes(samples[0] if isinstance(samples[0], bytes) else samples[0].encode())
    assert read(path)


@pytest.mark.parametrize("format", SOLUTIONS)
def test_any_solution(format, tmp_path):
    text, samples = SOLUTIONS[format]
    problem, path = problem_in(text), tmp_path / "solution"

    def fault(data):
        path.write_bytes(data)
        return checker_for(problem).fault(read_solution(str(path), problem, Reading()))

    @fuzzed(near(samples))
    def run(data):
        with contextlib.suppress(PortfolioError):
            fault(data)

    run()
    assert fault(samples[0].encode()) is None


@pytest.mark.parametrize("format", SOLUTIONS)
def test_any_hint_gives_only_values_that_fit(format):
    text, samples = SOLUTIONS[format]
    problem = problem_in(text)
    if isinstance(problem, Formula):
        domains = [(0, 1)] * problem.variables
    else:
        domains = [variable.domain for variable in problem.variables]

    @fuzzed(near(samples))
    def run(data):
        with contextlib.suppress(PortfolioError):
            hint = read_hint(data, problem, Reading())
            assert all(index >= 0 and value in domains[index] for index, value in hint.items())

    run()
    assert read_hint(samples[0].encode(), problem, Reading())
