import json

import pytest

from portfolio.errors import InputError
from portfolio.formats import registry
from portfolio.formats.reading import Reading
from tests.portfolio.formats.flatzinc.test_reader import network, printed
from tests.processes import portfolio

SEARCH = {"id": "int_search", "args": [["x"], "input_order", "indomain_max", "complete"]}
DOCUMENT = {
    "variables": {
        "alias": {"type": "int", "domain": [[0, 5]], "rhs": "x"},
        "x": {"type": "int", "domain": [[1, 2], [4, 7]], "introduced": True},
        "p": {"type": "bool", "defined": True, "ann": ["output_var"]},
        "k": {"type": "int", "rhs": 3},
    },
    "arrays": {"flags": {"a": ["p", True]}, "ones": {"a": [1, -1]}, "none": {"a": []}},
    "constraints": [
        {"id": "set_in_reif", "args": ["x", {"set": [[1, 1], [5, 9]]}, "p"], "defines": "p"},
        {"id": "int_lin_ne", "args": ["ones", ["alias", "k"], -1], "ann": [{"string": "name"}]},
    ],
    "output": ["alias", "flags", "none"],
    "solve": {"method": "satisfy", "ann": [SEARCH]},
    "version": "1.0",
}


def changed(**parts):
    return json.dumps(DOCUMENT | parts)


def test_every_part_is_read():
    assert sorted(printed(changed())) == [(1, 1, 1), (4, 0, 1), (5, 1, 1)]
    assert len(network(changed()).phases) == 1


def test_it_is_told_from_a_problem_in_our_own_json():
    ours = {"version": 1, "variables": {"method": "0..1"}, "note": '"method": "satisfy"'}
    for text, format in ((changed(), registry.FLATZINC), (json.dumps(ours), registry.JSON)):
        assert registry.choose(text.encode(), Reading(), None) is format


def test_the_commands_print_the_protocol():
    text = changed(solve={"method": "maximize", "objective": "x"})
    best = "alias = 5;\nflags = array1d(1..2, [true, true]);\nnone = array1d(1..0, []);\n"
    for command in (["solve"], ["minizinc", "run", "-n", 2]):
        assert portfolio(*command, "-", stdin=text).stdout == best + "----------\n==========\n"


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"soft": []}, "unknown field `soft`"),
        ({"version": "2.0"}, "FlatZinc-JSON '2.0' is not supported"),
        ({"variables": {"x": {"type": "float"}}}, "variables.x: floats are not supported"),
        ({"variables": {"x": {"type": "int", "domain": [1, 2]}}}, "variables.x: a set is a list"),
        ({"variables": {"x": {"type": "int", "domain": [[0, 2**62]]}}}, "out of range"),
        ({"variables": {"x": {"type": "INT"}}}, "variables.x: Invalid enum value 'INT'"),
        ({"variables": {"x": 3}}, "variables.x: Expected `object`"),
        ({"arrays": {"xs": {}}}, "arrays.xs: .*missing required field `a`"),
        ({"variables": {"x;\n": {"type": "int"}}}, "is not a name"),
        ({"arrays": {"x": {"a": []}}}, "arrays.x: x is declared twice"),
        ({"constraints": [{"id": "int_le", "args": ["y", 1]}]}, r"\[0\]: 'y' is not declared"),
        ({"constraints": [{"id": "int_le", "args": [1]}]}, r"\[0\]: int_le takes 2 arguments"),
        ({"constraints": [{"id": "int_le", "args": [None, 1]}]}, r"\[0\]: expected a name"),
        ({"output": ["y"]}, "output: 'y' is not declared"),
        ({"solve": {"method": "satisfy", "objective": "x"}}, "solve: .* need an objective"),
    ],
)
def test_a_fault_is_named_by_its_path(parts, message):
    with pytest.raises(InputError, match=message):
        network(changed(**parts))
