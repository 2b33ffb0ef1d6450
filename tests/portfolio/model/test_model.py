"""Variables, errors, large expressions and the values of expressions."""

import builtins
import functools
import operator
import random

import msgspec
import pytest

import portfolio.model as p
from portfolio.errors import InputError, UnsupportedError
from portfolio.model import lowering
from portfolio.model.bounds import bounds, depth, is_total
from portfolio.strategies.problem.evaluation import UndefinedError, evaluate
from portfolio.strategies.problem.expressions import MAX_DEPTH
from tests.meanings import rows, satisfying, solutions
from tests.networks import Maker, network_of
from tests.oracle import brute_force


def test_no_public_name_shadows_a_builtin():
    assert not set(p.__all__) & set(dir(builtins))


def test_names_and_shapes():
    model = p.Model()
    grid = model.int_vars((2, 3), 0, 1, name="g")
    assert [cell.name for cell in grid[1]] == ["g[1][0]", "g[1][1]", "g[1][2]"]
    assert model.bool_vars((2, 0)) == [[], []]
    assert len({model.bool_var("_1").name, model.bool_var().name, model.bool_var().name}) == 3


def test_objective():
    model = p.Model()
    x = model.int_var(1, 2, "x")
    model.maximize(3 * x)
    network = model.to_network()
    assert network.objective.maximize
    assert solutions(network) == [{"x": 1, "objective": 3}, {"x": 2, "objective": 6}]


@pytest.mark.parametrize(("truth", "count"), [(True, 2), (False, 0)])
def test_a_python_bool_is_a_constant_condition(truth, count):
    model = p.Model()
    model.bool_var()
    model.add(truth)
    assert len(rows(model.to_network())) == count


@pytest.mark.parametrize(
    "misuse",
    [
        lambda x, y: 0 < x < y,
        lambda x, y: x == 1 and y == 1,
        lambda x, y: 1 if x == y else 0,
        lambda x, y: not x,
        lambda x, y: x in [y, 1],
        lambda x, y: max(x, y),
        lambda x, y: p.all_different([x, y]) or x,
        lambda x, y: [5, 6][x],
    ],
)
def test_use_as_a_python_value_is_a_type_error(misuse):
    with pytest.raises(TypeError, match="before it is solved"):
        misuse(*p.Model().int_vars(2, 0, 5))


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda m, x, c: x + p.Model().bool_var(), "two different models"),
        (lambda m, x, c: m.add(p.Model().bool_var()), "two different models"),
        (lambda m, x, c: m.add(p.all_different(p.Model().bool_vars(2))), "two different models"),
        (lambda m, x, c: m.minimize(p.Model().bool_var()), "two different models"),
        (lambda m, x, c: c == p.Model().choice_var(["red"]), "two different models"),
        (lambda m, x, c: m.add(x + 1), "where a condition is needed"),
        (lambda m, x, c: m.add(None), "expected a constraint"),
        (lambda m, x, c: x == 1 & x == 2, "parentheses"),
        (lambda m, x, c: x / 2, "write //"),
        (lambda m, x, c: x == 1.5, "not 1.5"),
        (lambda m, x, c: x + 2**62, "out of range"),
        (lambda m, x, c: c == "gren", "did you mean 'green'"),
        (lambda m, x, c: c + 1, "strings for values"),
        (lambda m, x, c: c == x, "not a string"),
        (lambda m, x, c: m.add(x > 0, name=""), "must be some text"),
        (lambda m, x, c: m.bool_vars(2, "\ud800"), "half of a character"),
        (lambda m, x, c: m.choice_var(["a", "\udc80"]), "half of a character"),
        (lambda m, x, c: m.prefer(x > 0, weight=-1), "cannot be negative"),
        (lambda m, x, c: m.prefer(x), "where a condition is needed"),
        (lambda m, x, c: m.minimize(x, c), "strings for values"),
        (lambda m, x, c: m["z"], "unknown variable 'z'"),
        (lambda m, x, c: p.all_different(x), "expected a list"),
        (lambda m, x, c: p.all_different([[x], [x]]), "not a list"),
        (lambda m, x, c: p.minimum([]), "no minimum"),
        (lambda m, x, c: p.table([x], [(1, 2)]), "2 values for 1 variables"),
        (lambda m, x, c: p.weighted_sum([x], [1, 2]), "1 terms, 2 coefficients"),
        (lambda m, x, c: p.ordered([x], "=="), "comparison must be"),
        (lambda m, x, c: p.predicate(m.int_vars(3, 0, 999), min), "limit is 1,000,000"),
        (lambda m, x, c: m.bool_var("x"), "already taken"),
        (lambda m, x, c: m.bool_var("$0"), "cannot be the name"),
        (lambda m, x, c: m.bool_vars(-1), "length or the shape"),
        (lambda m, x, c: m.bool_vars((10**6, 10**6)), "limit"),
        (lambda m, x, c: m.choice_var([1, "a"]), "all integers or all strings"),
    ],
)
def test_a_model_that_makes_no_sense_is_refused(misuse, message):
    model = p.Model()
    with pytest.raises(InputError, match=message):
        misuse(model, model.int_var(0, 5, "x"), model.choice_var(["red", "green"]))


@pytest.mark.parametrize("step", [operator.add, operator.sub, operator.or_, operator.xor])
def test_a_long_chain_becomes_one_flat_operation(step):
    model = p.Model()
    variables = model.bool_vars(20_000)
    chain = functools.reduce(step, variables)
    model.add(chain == 1)
    (constraint,) = model.to_network().constraints
    assert depth(constraint.predicate) <= 3
    ones = dict.fromkeys((variable.name for variable in variables), 1)
    assert p.value_of(chain, ones) == functools.reduce(step, ones.values())


def test_a_deep_formula_is_cut_into_shallow_ones():
    model = p.Model()
    a, formula = model.bool_vars(2)
    for _ in range(1001):
        formula = p.iff(a, ~formula)
    model.add(formula)
    network = model.to_network()
    assert max(depth(constraint.predicate) for constraint in network.constraints) <= MAX_DEPTH
    assert rows(network) == [(0, 1), (1, 0)]


def test_shared_subformulas_do_not_multiply():
    model = p.Model()
    a, formula = model.bool_vars(2)
    for _ in range(100):
        formula = (formula & a) | (formula & ~a)
    model.add(formula)
    network = model.to_network()
    assert len(msgspec.msgpack.encode(network)) < 20_000
    assert rows(network) == [(0, 1), (1, 1)]


def test_sharing_that_no_variable_can_hold_is_refused():
    model = p.Model()
    total = 1 // model.int_var(0, 1)
    for _ in range(100):
        total = total + total
    model.add(total > 0)
    with pytest.raises(UnsupportedError, match="used many times"):
        model.to_network()


@pytest.mark.parametrize("seed", range(40))
def test_auxiliary_variables_keep_the_solutions(seed, monkeypatch):
    monkeypatch.setattr(lowering, "MAX_COPIED_SIZE", 1)
    monkeypatch.setattr(lowering, "MAX_COPIED_ARITHMETIC", 0)
    steps = [operator.add, operator.sub, operator.lt, operator.ne, lambda a, b: a // (b % 2 + 1)]

    def statement(*pool):
        rng, pool = random.Random(seed), list(pool)
        for _ in range(6):
            pool.append(rng.choice(steps)(rng.choice(pool[-3:]), rng.choice(pool)))
        return pool[-1] >= pool[-2]

    model = p.Model()
    model.add(statement(*model.int_vars(3, -1, 1)))
    assert rows(model.to_network()) == satisfying([range(-1, 2)] * 3, statement)


def test_bounds_and_totality_are_sound():
    for seed in range(400):
        maker = Maker(random.Random(seed))
        term, network = maker.expression(3), network_of(maker.domains, [])
        lowest, highest = bounds(term, network.variables)
        for values in brute_force(network):
            try:
                assert lowest <= evaluate(term, values) <= highest
            except UndefinedError:
                assert not is_total(term, network.variables)


def test_the_negation_of_a_tautology_has_no_solution():
    model = p.Model()
    _, a, b, c = model.bool_vars(4, "p")
    model.add(a)
    chained = p.implies(p.implies(a, b), p.implies(a, c))
    assert rows(p.negation_network(p.implies(p.implies(a, p.implies(b, c)), chained))) == []
    assert solutions(p.negation_network(a | ~c)) == [{"p[1]": 0, "p[3]": 1}]


def test_value_of():
    model = p.Model()
    x, color = model.int_var(-9, 9, "x"), model.choice_var(["red", "green"], "color")
    solution = {"x": -7, "color": "green"}
    asked = {"a": [x, (x // 2, 4)], "b": p.if_then_else(x > 0, color, "red"), "c": color == "green"}
    assert p.value_of(asked, solution) == {"a": [-7, (-4, 4)], "b": "red", "c": 1}
    assert p.value_of(1 // (x + 7) == 0, solution) == 0
    with pytest.raises(InputError, match="undefined"):
        p.value_of(1 // (x + 7), solution)
    with pytest.raises(InputError, match="unknown variable 'y'"):
        p.value_of(model.bool_var("y"), solution)
