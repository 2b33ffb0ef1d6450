import itertools
import random

import pytest

from portfolio.errors import InputError
from portfolio.formats import registry
from portfolio.formats.flatzinc.printer import Printer
from portfolio.formats.flatzinc.reader import read
from portfolio.formats.flatzinc.solution import read_solution
from portfolio.formats.reading import Reading
from portfolio.result import Names, Solution
from portfolio.strategies.contract import Goal
from portfolio.strategies.csp.lineup import ANNOTATED, DVFC, MAC
from portfolio.strategies.flat.flatten import flatten
from portfolio.strategies.problem.checker import checker_for
from tests.oracle import drain
from tests.processes import portfolio


def network(text):
    return read(text.encode(), Reading())


def printed(text, strategy=MAC):
    """The printed values of each solution, in the order in which they are found."""
    problem = network(text)
    search = strategy.start(flatten(problem), strategy.options(), 0, Goal(every=True))
    found, _ = drain(search)
    assert not any(map(checker_for(problem).fault, found))
    shown = [index for output in problem.outputs for index in output.variables]
    return [tuple(values[index] for index in shown) for values in found]


WHOLE = """% a comment; with "quotes
predicate unused(array [int] of var int: xs, 1..3: k);
int: three = 0x3; bool: yes = true; float: pi = 3.14e+0; set of int: odd = {1, 3,};
array [1..2] of set of int: sets = [1..2, {}];
array [1..2] of int: ones = [ 0o1 , -1 ];
var 1 .. 9: _x :: output_var :: note("a;b%\\"", [1.5, deep(er)], {1});
var {3, 5}: alias :: output_var = _x;
var bool: p :: output_var = yes;
array [1..4] of var int: grid :: output_array([-1..0, 2..3]) = [_x, 7, _x, three];
array [1..0] of var bool: none :: output_array([1..0]) = [];
constraint set_in(grid[1], odd) :: "named" :: domain;
constraint int_lin_eq(ones, [alias, three], 0);
solve :: seq_search([]) satisfy;
"""


def test_the_whole_grammar_is_read_and_printed():
    assert registry.choose(WHOLE.encode(), Reading(), None) is registry.FLATZINC
    problem = network(WHOLE)
    (values,), _ = drain(MAC.start(flatten(problem), MAC.options(), 0, Goal(every=True)))
    solution = Solution(values, Names({}, frozenset(), (), problem.outputs))
    lines = list(Printer(True).listed(solution, 1))
    assert lines == [
        "_x = 3;",
        "alias = 3;",
        "p = true;",
        "grid = array2d(-1..0, 2..3, [3, 7, 3, 3]);",
        "none = array1d(1..0, []);",
        "----------",
    ]
    assert read_solution("\n".join(lines), problem, Reading()) == values


def test_a_boolean_in_a_set_is_its_number():
    done = portfolio("solve", "-", stdin="var {true, 5}: x :: output_var; solve minimize x;")
    assert done.stdout == "x = 1;\n----------\n==========\n"


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        ("var float: f;", "floats are not supported"),
        ("var 0.0..1.0: f;", "floats are not supported"),
        ("constraint float_le(1.0, 2.0);", "floats are not supported"),
        ("var set of 1..3: s;", "set variables"),
        ("var 1..3: x;", "declared twice"),
        ("int: n;", "has no value"),
        ("bool: n = 2;", "not of type bool"),
        ("array [1..2] of int: a = [1];", "list of 2"),
        ("array [1..9999999999] of var 1..2: a;", "limit"),
        ("array [1..1] of var int: a :: output_array([1..2]) = [x];", "ranges for 1"),
        ("constraint int_le(x, y);", "'y' is not declared"),
        ("constraint int_le(x);", "takes 2 arguments"),
        ("constraint int_eq_reif(x, 1, x);", "argument 3 of int_eq_reif must be a Boolean"),
        ("constraint int_lin_le([1], [x, x], 1);", "one length"),
        ("constraint int_lee(x, x);", "int_le"),
        ("constraint portfolio_table([x, x], [1]);", "no rows"),
        (f"constraint int_le(x, {'9' * 5000});", "out of range"),
        (f"constraint int_le(x, {'[' * 5000});", "nested deeper"),
        (f"var bool: p :: {'a(' * 5000};", "nested deeper"),
        ('var bool: p :: a("open);', "not closed"),
        ('include "globals.mzn";', "MiniZinc model"),
    ],
    ids=lambda text: text[:30],
)
def test_a_fault_has_its_line_and_cause(item, cause):
    with pytest.raises(InputError, match=f"line 2: .*{cause}"):
        network(f"var 1..3: x;\n{item}\nsolve satisfy;")


def test_a_cut_file_is_refused():
    for end in range(len(WHOLE.rstrip())):
        with pytest.raises(InputError, match="line"):
            network(WHOLE[:end])


def test_a_damaged_file_is_read_or_refused():
    rng = random.Random(0)
    words = WHOLE.replace("(", " ( ").replace(",", " , ").replace(";", " ; ").split(" ")
    for _ in range(1500):
        damaged = list(words)
        damaged[rng.randrange(len(words))] = rng.choice(words)
        try:
            flatten(network(" ".join(damaged)))
        except InputError as error:
            assert "line" in str(error)  # noqa: PT017


def test_powers_with_a_variable_exponent():
    """Debian's Gecode has none to compare with."""
    text = "".join(f"var -3..9: {name} :: output_var;" for name in "xyz")
    expected = {
        (x, y, z)
        for x, y, z in itertools.product(range(-3, 10), repeat=3)
        if (x or y >= 0) and z == (x**y if y >= 0 else int(1 / x**-y))
    }
    assert set(printed(text + "constraint int_pow(x, y, z); solve satisfy;")) == expected


def test_half_reification():
    text = "var bool: p :: output_var; var 1..2: x :: output_var; constraint int_eq_imp(x, 1, p);"
    assert sorted(printed(text + "solve satisfy;")) == [(0, 1), (0, 2), (1, 1)]


@pytest.mark.parametrize(
    ("constraints", "ends", "assumed"),
    [
        ("int_plus(k, k, y); int_times(y, y, x)", (4, 36), False),
        ("int_lin_le([-2], [x], 7); int_lt(x, y); int_le(y, k); int_le(0, y)", (-3, 2), False),
        ("int_abs(x, k); array_int_element(y, [5, 6], 5)", (-3, 3), False),
        ("portfolio_table([x, y], [4, 0, -8, 1])", (-8, 4), False),
        ("int_lt(x, y); int_lt(y, x); int_le(0, x)", None, True),
        ("int_ne(x, y)", (-(2**31) + 1, 2**31 - 1), True),
        ("int_le(10000000000, x)", (10**10, 10**10 + 2**31 - 1), True),
    ],
)
def test_unbounded_integers(constraints, ends, assumed):
    body = "".join(f"constraint {each};" for each in constraints.split(";"))
    text, reading = f"var int: x; var int: y; var 1..3: k; {body} solve satisfy;", Reading()
    domain = read(text.encode(), reading).variables[0].domain
    assert ends in (None, domain.intervals[0])
    assert bool(reading.warnings) == assumed


def test_definitions_that_go_in_a_circle_keep_their_solutions():
    text = """var bool: p; var bool: q; var 0..1: i; var 0..1: j; var 1..2: x :: output_var;
    constraint bool2int(p, i); constraint bool2int(q, j);
    constraint int_eq_reif(i, 0, q); constraint int_eq_reif(j, 1, p); solve satisfy;"""
    assert printed(text) == []


@pytest.mark.parametrize("strategy", [MAC, DVFC, ANNOTATED], ids=lambda strategy: strategy.name)
def test_search_skips_what_differs_only_in_hidden_variables(strategy):
    text = """var 1..4: h; var 1..4: g; var 1..4: x :: output_var; var 1..4: y :: output_var;
    constraint portfolio_all_different([h, g, x], []);
    constraint int_lin_le([1, 1, -1], [h, g, y], 0);
    solve :: int_search([h, y], input_order, indomain_max, complete) satisfy;"""
    rows = itertools.product(range(1, 5), repeat=4)
    expected = {(x, y) for h, g, x, y in rows if len({h, g, x}) == 3 and h + g <= y}
    assert sorted(printed(text, strategy)) == sorted(expected)


@pytest.mark.parametrize(
    ("choice", "order"),
    [
        ("indomain_min", [1, 2, 3, 8, 12]),
        ("indomain_max", [12, 8, 3, 2, 1]),
        ("indomain_middle", [8, 3, 2, 1, 12]),
        ("indomain_median", [3, 2, 8, 1, 12]),
        ("indomain_split", [1, 2, 3, 8, 12]),
        ("indomain_reverse_split", [12, 8, 3, 2, 1]),
        ("indomain_interval", [1, 2, 3, 8, 12]),
        ("outdomain_min", [12, 8, 3, 2, 1]),
        ("outdomain_max", [1, 2, 3, 8, 12]),
        ("indomain_random", None),
        ("indomain_split_random", None),
    ],
)
def test_value_choices(choice, order):
    solve = f"solve :: int_search([x], input_order, {choice}, complete) satisfy;"
    found = [x for (x,) in printed("var {1, 2, 3, 8, 12}: x :: output_var;" + solve, ANNOTATED)]
    assert found == order if order else sorted(found) == [1, 2, 3, 8, 12]
    wide = "var 0..999999: x :: output_var; var 0..1: r; constraint int_div(x, 499999, 2);"
    assert sorted(printed(wide + solve, ANNOTATED)) == [(999998,), (999999,)]


@pytest.mark.parametrize(
    ("choice", "first"),
    [
        ("input_order", 0),
        ("first_fail", 1),
        ("anti_first_fail", 2),
        ("smallest", 3),
        ("largest", 4),
        ("max_regret", 5),
        ("occurrence", 6),
        ("most_constrained", 6),
        ("dom_w_deg", 6),
    ],
)
def test_variable_choices(choice, first):
    """Any variable may take its highest value, but then no other may."""
    domains = ["1..3", "2..3", "1..5", "0..2", "18..20", "{1, 7, 8}", "2..3"]
    tops = [3, 3, 5, 2, 20, 8, 3]
    text = "".join(f"var {d}: x{i} :: output_var; var bool: p{i};" for i, d in enumerate(domains))
    text += "".join(f"constraint int_eq_reif(x{i}, {top}, p{i});" for i, top in enumerate(tops))
    text += f"constraint bool_lin_le({[1] * 7}, [{', '.join(f'p{i}' for i in range(7))}], 1);"
    text += "var 0..9: spare; constraint int_ne(x6, spare);"
    names = ", ".join(f"x{i}" for i in range(7))
    text += f"solve :: int_search([{names}], {choice}, indomain_max, complete) satisfy;"
    assert printed(text, ANNOTATED)[0][first] == tops[first]


def test_phases_come_in_order_and_others_are_named():
    text = """var 1..2: x :: output_var; var bool: p :: output_var; solve :: restart_luby(5)
    :: seq_search([bool_search([p, true], input_order, indomain_max, complete),
                   int_search([x], input_order, indomain_min, complete)]) satisfy;"""
    assert printed(text, ANNOTATED) == [(1, 1), (2, 1), (1, 0), (2, 0)]
    read(text.encode(), reading := Reading())
    assert "restart_luby" in reading.warnings[0]


def test_a_printed_solution_is_completed_before_it_is_checked():
    problem = network(
        "var 1..5: x :: output_var; var 1..4: y; constraint int_lt(x, y); solve maximize y;"
    )
    assert read_solution("x = 1;\n----------\nx = 2;\n----------\n", problem, Reading()) == (2, 4)
    with pytest.raises(InputError, match="no solution has these values"):
        read_solution("x = 4;\n----------\n", problem, Reading())


@pytest.mark.parametrize("seed", range(40))
def test_the_first_solution_is_the_least_in_the_annotations_order(seed):
    rng = random.Random(seed)
    names, signs = rng.sample("abcd", 4), rng.choices((1, -1), k=4)
    choices = {
        1: ["indomain_min", "indomain_split"],
        -1: ["indomain_max", "indomain_reverse_split"],
    }
    stages = [
        f"int_search([{name}], input_order, {rng.choice(choices[sign])}, complete)"
        for name, sign in zip(names, signs, strict=True)
    ]
    text = "".join(f"var -2..{rng.randint(1, 4)}: {name} :: output_var;" for name in "abcd")
    for kind in rng.sample(["le", "eq", "ne"], 2):
        factors, terms = rng.choices((-2, -1, 1, 2), k=3), ",".join(rng.sample("abcd", 3))
        text += f"constraint int_lin_{kind}({factors}, [{terms}], {rng.randint(-1, 2)});"
    text += f"solve :: seq_search([{','.join(stages)}]) satisfy;"

    def rank(values):
        return [sign * values["abcd".index(name)] for name, sign in zip(names, signs, strict=True)]

    assert printed(text, ANNOTATED) == sorted(printed(text), key=rank)
