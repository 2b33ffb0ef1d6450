"""The JSON problem: its constructs, its expression language, its errors and its schema."""

import json
import random
from pathlib import Path

import jsonschema
import pytest

from portfolio.errors import InputError
from portfolio.formats.native import reader, writer
from portfolio.formats.native.document import KINDS
from portfolio.formats.native.meaning import FUNCTIONS
from portfolio.formats.native.schema import schema_text
from portfolio.formats.reading import Reading
from tests.meanings import rows, satisfying, solutions

ROOT = Path(__file__).parents[4]
FIXTURES = [Path(__file__).with_name(f"version_{number}.json") for number in (1, 2, 3)]
VARIABLES = {"x": "0..2", "q": {"shape": [3], "domain": "0..2"}, "color": ["red", "green"]}
TOUR = {"type": "tour", "successors": "q"}
MACHINE = {"type": "no_overlap", "origins": "q", "lengths": [1, 1, 1]}


def read(text):
    return reader.read(text.encode(), Reading("f.json"))


def problem(*constraints, variables=VARIABLES, **rest):
    return json.dumps({"version": 1, "variables": variables, "constraints": constraints, **rest})


def test_version_1_stays_readable():
    network = read(FIXTURES[0].read_text())
    fixed = (1, 2, 0, 0, 1, 0, 1, -3, "green")
    assert rows(network) == [(*fixed, 0, 5, -3), (*fixed, 1, 5, -2)]
    assert solutions(read(writer.write(network))) == solutions(network)


def test_version_2_stays_readable():
    network = read(FIXTURES[1].read_text())
    assert rows(network) == [(0, 2, 1, 0, 1, 2, 0), (0, 2, 2, 0, 1, 2, 0)]
    assert solutions(read(writer.write(network))) == solutions(network)


def test_version_3_stays_readable():
    network = read(FIXTURES[2].read_text())
    assert rows(network, ["x", "y", "objective"]) == [(1, 2, 1), (2, 1, 4)]
    assert [(each.name, each.weight) for each in network.preferences] == [
        ("low", 3),
        ("prefer[1]", 1),
    ]
    assert [each.maximize for each in network.later_objectives] == [True, False]
    assert [each.name for each in network.statements] == ["apart", "apart", "1", "definitions[0]"]
    assert solutions(again := read(writer.write(network))) == solutions(network)
    assert again.statements == network.statements


def test_a_problem_is_written_in_the_oldest_version_that_holds_it():
    written = [json.loads(writer.write(read(path.read_text()))) for path in FIXTURES]
    assert [each["version"] for each in written] == [1, 2, 3]


def test_the_fixtures_use_every_construct():
    text = "".join(path.read_text() for path in FIXTURES)
    words = [f'"{kind}"' for kind in KINDS] + [f"{function}(" for function in FUNCTIONS]
    words += [f'"{field}"' for kind in KINDS.values() for field in kind.__struct_fields__]
    assert [word for word in words if word not in text] == []


def test_the_schema_is_current():
    """To renew it: python -m portfolio.formats.native.schema > docs/problem.schema.json"""
    assert json.loads((ROOT / "docs/problem.schema.json").read_text()) == json.loads(schema_text())


@pytest.mark.parametrize("path", [*FIXTURES, *ROOT.glob("examples/*.json")], ids=lambda p: p.name)
def test_the_schema_accepts_what_is_read_and_written(path):
    validator = jsonschema.Draft202012Validator(json.loads(schema_text()))
    validator.validate(json.loads(path.read_text()))
    validator.validate(json.loads(writer.write(read(path.read_text()))))
    assert not validator.is_valid(json.loads(path.read_text()) | {"constraint": []})


def random_arithmetic(rng, operands):
    def operand():
        if operands > 1 and rng.random() < 0.2:
            return f"({random_arithmetic(rng, operands - 1)})"
        return rng.choice(["a", "b", "2", "-a", "- 3", "a ** 2", "-b ** 2", "2 ** 1 ** 2"])

    steps = [
        rng.choice([f"+ {operand()}", f"- {operand()}", f"* {operand()}", "// 2", "% -3"])
        for _ in range(rng.randrange(operands))
    ]
    return " ".join([operand(), *steps])


def random_condition(rng):
    def comparison():
        sides = [random_arithmetic(rng, 4) for _ in range(rng.randint(2, 4))]
        chain = sides[0] + "".join(f" {rng.choice(['<', '<=', '>=', '!='])} {s}" for s in sides[1:])
        return rng.choice(["", "not "]) + chain

    return comparison() + "".join(f" {rng.choice(['and', 'or'])} {comparison()}" for _ in range(2))


def test_operators_group_as_in_python():
    for seed in range(100):
        text = random_condition(random.Random(seed))
        network = read(problem(text, variables={"a": "-2..1", "b": "0..2"}))
        assert rows(network) == satisfying([range(-2, 2), range(3)], eval(f"lambda a, b: {text}"))


@pytest.mark.parametrize(
    "text",
    ["(" * 5000 + "x" + ")" * 5000, "x" + " + 1 - 1" * 2500, "1 - (" * 500 + "x" + ")" * 500],
)
def test_long_and_deep_expressions(text):
    assert rows(read(problem(f"{text} == 1", variables={"x": "0..2"}))) == [(1,)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"version": 1,\n "variables": {,}}', "f.json, line 2: malformed JSON at column 16"),
        ("[1]", "is a JSON object"),
        ("[" * 100_000, "nested too deeply"),
        ('{"version": ' + "1" * 5000 + "}", "too many digits"),
        ('{"variables": {}}', '"version" is missing'),
        (problem(prefer=[{"constraint": "x > 0"}]), '"prefer" needs "version": 3'),
        (problem(version=3, objectives=[{}]), r"objectives\[0\]: give"),
        (problem(version=3, prefer=[{"constraint": "x"}]), r"prefer\[0\]: x is a number"),
        ('{"version": 4, "unknowns": {}}', "version 4 is not supported"),
        ('{"version": 1}', "missing required field `variables`"),
        ('{"version": 1, "variables": {"x": [1], "x": [2]}}', "'x' appears twice"),
        (problem(minimise="x"), "unknown key 'minimise'; did you mean 'minimize'"),
        (problem(minimize="x", maximize="x"), "not both"),
        (problem(minimize="color"), "f.json, minimize: .*strings for values"),
        (problem(variables={"q": {"shap": [1]}}), "variables.q: .*did you mean 'shape'"),
        (problem(variables={"q": {"shape": [10**9], "domain": [1]}}), "limit"),
        (problem(variables={"x": [1.5]}), "variables.x: Expected `int . str`, got `float`"),
        (problem(variables={"x": "0-9"}), "variables.x: expected a range"),
        (problem(variables={**VARIABLES, "q[0]": [1]}), "already taken"),
        (problem("x > 0", {"type": "alldifferent"}), r"constraints\[1\]: .*mean 'all_different'"),
        (problem({"items": "q"}), '"type" is missing'),
        (problem({"type": "all_different", "itmes": "q"}), "did you mean 'items'"),
        (problem({"type": "all_different", "items": 3}), r"constraints\[0\].items: Expected"),
        (problem({"type": "all_different", "items": [2**70]}), "out of range"),
        (problem({"type": "table", "items": "q", "rows": "t"}), "unknown table 't'"),
        (problem({"type": "lex", "rows": "q"}), "list of rows"),
        (problem(TOUR), r'constraints\[0\]: this needs "version": 2'),
        (problem(MACHINE | {"present": [1, 1, 1]}), 'needs "version": 2'),
        (problem({"type": "slide", "items": [], "window": ["a"], "constraint": TOUR}), "needs"),
        (problem(MACHINE | {"present": [1]}, version=2), "3 origins, 1 presences"),
        (problem(MACHINE | {"present": "q"}, version=2), "where a condition is needed"),
        (problem(MACHINE | {"setups": [[1]]}, version=2), "3 rows of 3 integers"),
        (problem(MACHINE | {"origins": ["q"] * 3, "setups": []}, version=2), "one dimension"),
        (problem({"type": "routes", "arcs": [[0, 1]]}, version=2), r"arcs\[0\]: Expected"),
        (problem({"type": "routes", "arcs": [[0, 2**61, 1]]}, version=2), "no arc has node 1"),
        (problem("x + 1"), "where a condition is needed"),
        (problem("x = 1"), 'at character 3 of "x = 1": .*write =='),
        (problem({"type": "TABLE"}), "did you mean 'table'"),
        ('{"note": "NaN \\" I",\n"version":\nNaN}', "line 3: JSON has no NaN"),
        ('{"version": 1,\n"note": [-Infinity]}', "line 2: JSON has no -Infinity"),
        (problem("xx > 1"), "did you mean 'x'"),
        (problem("color == red"), "write 'red'"),
        (problem("color == 'rde'"), "did you mean 'red'"),
        (problem("q[3] > 0"), "outside 0..2"),
        (problem("q[0][0] > 0"), "more indices than dimensions"),
        (problem("q > 0"), "single value"),
        (problem("(x > 0"), "not closed"),
        (problem("x > 0)"), "unexpected '\\)'"),
        (problem("x >"), "not complete"),
        (problem("2 x > 0"), "operator or a comma is missing"),
        (problem("x in 3"), "needs a list"),
        (problem("summ(q) > 0"), "did you mean 'sum'"),
        (problem("abs(x, x) > 0"), "takes 1 argument"),
        (problem("len('red') > 0"), "unknown function 'len'"),
    ],
    ids=lambda value: value[-25:],
)
def test_errors_name_the_place_and_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
