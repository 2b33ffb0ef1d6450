"""Any text gives a problem or our own error, and the kernels answer any such problem rightly."""

import io
import json

import msgspec
import pytest

from portfolio.errors import PortfolioError
from portfolio.formats import registry, source
from portfolio.formats.graph import reader as graph
from portfolio.formats.reading import Reading
from portfolio.model import limits
from portfolio.race.request.config import strategy_named
from portfolio.strategies.contract import DeclinedError, Exhausted, Form, Goal, Solution
from portfolio.strategies.encode.encoder import encode
from portfolio.strategies.encode.options import EncodingOptions
from portfolio.strategies.encode.search import start_encoded
from portfolio.strategies.flat.flatten import flatten
from portfolio.strategies.presolve.presolve import presolve
from portfolio.strategies.presolve.search import start_presolved
from portfolio.strategies.problem.checker import checker_for
from portfolio.strategies.problem.formula import Formula
from portfolio.strategies.problem.network import Problem
from tests.fuzz.mutation import MAY_FLATTEN, fuzzed, near, valid_near
from tests.portfolio.formats.flatzinc import test_json
from tests.portfolio.formats.xcsp3 import forms
from tests.processes import EXAMPLES, ROOT

NAMES = "mac", "cdcl", "min-conflicts", "lcg", "core-guided", "jump", "specialist", "structure"
STRATEGIES = [strategy_named(name)[0] for name in NAMES]
STEPS, BUDGET = 3, 20_000
SMALL = 500  # variables or items; it stands in for the limits, so that no case takes long

pytestmark = MAY_FLATTEN


def examples(pattern):
    return [path.read_bytes() for path in sorted(EXAMPLES.glob(pattern))]


def xcsp3_samples():
    yield from map(forms.instance_of, forms.FORMS)
    yield from (forms.instance_of(f"<intension>{text}</intension>") for text in forms.PREDICATES)
    yield from (forms.instance(forms.SCALARS, "", forms.form(text)) for text in forms.OBJECTIVES)


def json_samples():
    """Each constraint alone, so that a refutation of the others does not hide it."""
    samples = []
    for path in sorted(ROOT.glob("tests/portfolio/formats/native/version_*.json")):
        whole = {
            k: v for k, v in json.loads(path.read_bytes()).items() if k not in ("$schema", "note")
        }
        samples += [json.dumps(whole | {"constraints": [each]}) for each in whole["constraints"]]
    return samples


def flatzinc_samples():
    declared = """var -2..3: x :: output_var; var {0, 2, 5}: y; var int: z; var bool: b;
    array [1..3] of var int: xs :: output_array([1..3]) = [x, y, z];"""
    constraints = [
        "int_lin_eq_reif([2, -3, 1], xs, 4, b)",
        "int_div(x, y, z)",
        "int_pow(x, y, z)",
        "array_var_int_element(y, xs, z)",
        "set_in_reif(x, {1, 3}, b)",
        "bool_clause([b], [false])",
        "portfolio_all_different(xs, [0])",
        "portfolio_disjunctive_opt(xs, [1, y, 2], [b, true, false], false)",
        "portfolio_cumulative_opt(xs, [1, y, 2], [2, 1, x], [b, true, b], 2)",
        "portfolio_subcircuit(xs, 1)",
        "portfolio_table(xs, [1, 2, 3, 0, 5, 7])",
        "portfolio_regular(xs, [1, 2], [2, 0, 1, 2], 1, [2])",
        "portfolio_cumulative(xs, [2, y, 1], [1, 1, x], 2)",
        "portfolio_circuit(xs, 1)",
        "portfolio_inverse([x, y], 1, [y, z], 1)",
        "portfolio_bin_packing([y, z], 1, [x, 2], [2, 3], 1)",
    ]
    goals = ["satisfy", ":: int_search(xs, first_fail, indomain_split, complete) maximize x"]
    return [f"{declared} constraint {c}; solve {goal};" for c in constraints for goal in goals]


SAMPLES = {
    "dimacs": [*examples("*.cnf"), "p cnf 3 3\n1 -2 3 0\n-1 2\n0 -3 -3 1 0\n%\n0\n", "1 2 0 -1 0"],
    "wcnf": [
        "p wcnf 3 3 9\n9 1 -2 0\n4 2 3 0\n1 -3 0\n",
        "c new\nh 1 2 0\n3 -1 0\n2 -2 1 0\n5 0\n",
    ],
    "opb": [
        "* #variable= 3 #constraint= 2\nmin: 2 x1 -1 x2 x3;\n+1 x1 +2 ~x2 >= 1;\n1 x2 1 x3 = 1;\n",
        "soft: 6 ;\n[2] +1 x1 >= 1 ;\n[5] +1 x2 ~x1 = 1 ;\n-1 x1 -1 x2 >= -1 ;\n",
    ],
    "graph": [*examples("*.col"), "p edge 4 4\ne 1 2\ne 2 3\ne 1 3\ne 4 4\n"],
    "xcsp3": [*examples("*.xml"), *xcsp3_samples()],
    "json": [*examples("*.json"), *json_samples()],
    "flatzinc": [*flatzinc_samples(), test_json.changed()],
}


@pytest.fixture(autouse=True)
def _small_limits(monkeypatch):
    monkeypatch.setattr(limits, "MAX_VARIABLES", SMALL)
    monkeypatch.setattr(graph, "MAX_VARIABLES", SMALL)


def read(data, format):
    """The problem, or the refusal."""
    reading = Reading()
    try:
        text = source.read_stream(io.BytesIO(data), reading)
        registry.choose(text, reading, None)  # the patterns that tell the format get it too
        return registry.named(format).read(text, reading)
    except PortfolioError as error:
        return error


def outcomes(problem):
    """What each strategy says within a few steps."""
    flat = flatten(problem)
    presolved = presolve(flat)
    for strategy in STRATEGIES:
        arguments = strategy.options(), 0, Goal()
        try:
            if strategy.presolved:
                search = start_presolved(strategy, presolved, *arguments)
            elif strategy.takes is Form.NETWORK:
                search = strategy.start(flat, *arguments)
            elif isinstance(problem, Formula):
                search = strategy.start(problem, *arguments)
            else:
                search = start_encoded(strategy, encode(flat, EncodingOptions()), *arguments)
        except DeclinedError:
            continue
        yield next(filter(None, (search.step(BUDGET) for _ in range(STEPS))), None)


def search(problem):
    # Workers get it in this form.
    assert msgspec.msgpack.decode(msgspec.msgpack.encode(problem), type=Problem) == problem
    if isinstance(problem, Formula) and problem.variables > SMALL:
        return
    try:
        said = list(outcomes(problem))
    except DeclinedError:
        return
    solutions = [outcome.values for outcome in said if isinstance(outcome, Solution)]
    if isinstance(problem, Formula):  # a network strategy answers with a tuple
        solutions = list(map(bytes, solutions))
    assert [checker_for(problem).fault(values) for values in solutions] == [None] * len(solutions)
    assert not (solutions and any(isinstance(outcome, Exhausted) for outcome in said))


def test_every_format_has_samples():
    assert SAMPLES.keys() == registry.FORMATS.keys()


@pytest.mark.parametrize("format", SAMPLES)
def test_any_text(format):
    @fuzzed(near(SAMPLES[format]))
    def run(data):
        if isinstance(result := read(data, format), PortfolioError):
            assert str(result).startswith(Reading().name)
        else:
            search(result)

    run()


@pytest.mark.parametrize("format", SAMPLES)
def test_any_problem(format):
    def is_valid(data):
        return not isinstance(read(data, format), PortfolioError)

    @fuzzed(valid_near(SAMPLES[format], is_valid))
    def run(data):
        search(read(data, format))

    run()
