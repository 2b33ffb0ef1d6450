import os
import random

import pytest
from pysat.card import EncType
from pysat.solvers import Minisat22

import portfolio
from portfolio.strategies.contract import Exhausted, GaveUp, Goal, Solution
from portfolio.strategies.problem.checker import checker_for
from portfolio.strategies.problem.formula import Formula
from portfolio.strategies.relaxation import highs
from portfolio.strategies.structure import strategy
from portfolio.strategies.structure.lineup import STRUCTURE, StructureOptions
from tests.oracle import next_outcome, random_ksat
from tests.strategies.structure import families
from tests.strategies.structure.families import cut, pigeons, shuffled, tseitin
from tests.strategies.test_cooperation import is_stated

CASES = int(os.environ.get("PORTFOLIO_CASES", 400))
METHODS = ["parity", "counting", "symmetry"]


def start(formula, method=None, **goal):
    options = StructureOptions(**{each: method in (None, each) for each in METHODS})
    return STRUCTURE.start(formula, options, 0, Goal(**goal))


def is_satisfiable(formula, assumptions=()):
    with Minisat22(bootstrap_with=list(formula)) as solver:
        return solver.solve(list(assumptions))


def with_noise(rng, clauses, count):
    return clauses + families.random_clauses(rng, Formula.of(clauses).variables + 2, count)


def small(rng, method):
    if method == "parity":
        count = rng.randint(4, 12)
        scopes = [rng.sample(range(1, count + 1), rng.randint(2, 4)) for _ in range(count)]
        del scopes[rng.randint(2, count) :]
        clauses = [c for scope in scopes for c in families.parity(scope, rng.random() < 0.5)]
    elif method == "counting":
        holes, room = rng.randint(2, 4), rng.randint(1, 2)
        encoding = rng.choice([None, None, EncType.seqcounter, EncType.totalizer])
        clauses = pigeons(holes * room + rng.randint(0, 1), holes, room, encoding)
    else:
        clauses = families.closed(rng, rng.randint(4, 12))
    if rng.random() < 0.3:
        del clauses[rng.randrange(len(clauses))]
    clauses = with_noise(rng, clauses, rng.choice([0, 0, 1, 4]))
    return shuffled(rng, cut(clauses) if rng.random() < 0.2 else clauses)


@pytest.mark.parametrize("method", METHODS)
def test_its_verdicts_and_what_it_tells_are_right(method, monkeypatch):
    monkeypatch.setattr(strategy, "FEWEST_GENERATORS", 1)
    verdicts = set()
    for seed in range(CASES):
        rng = random.Random(seed)
        formula = small(rng, method)
        search = start(formula, rng.choice([method, method, None]))
        while (outcome := search.step(500)) is None:
            for clause in Formula(formula.variables, 0, search.tell().clauses):
                if is_stated(clause):
                    assert not is_satisfiable(formula, [-each for each in clause]), seed
        verdicts.add(type(outcome))
        if isinstance(outcome, Solution):
            assert checker_for(formula).fault(bytes(outcome.values)) is None, seed
        elif isinstance(outcome, Exhausted):
            assert not is_satisfiable(formula), seed
    assert verdicts == {Solution, Exhausted, GaveUp}


def test_no_symmetry_is_broken_under_assumptions():
    formula = Formula.of(pigeons(5, 5))
    for seat in range(1, 26):
        assert not isinstance(next_outcome(start(formula, assumptions=(seat,))), Exhausted)


@pytest.mark.parametrize(
    ("method", "build"),
    [
        ("parity", lambda rng: tseitin(rng, 200)),
        ("parity", lambda rng: with_noise(rng, tseitin(rng, 200), 100)),
        ("counting", lambda rng: pigeons(31, 30)),
        ("counting", lambda rng: with_noise(rng, pigeons(31, 30), 300)),
        ("counting", lambda rng: cut(pigeons(21, 20))),
        ("counting", lambda rng: pigeons(21, 10, room=2)),
        ("counting", lambda rng: pigeons(21, 20, encoding=EncType.seqcounter)),
        ("counting", lambda rng: pigeons(21, 10, room=2, encoding=EncType.seqcounter)),
        ("counting", lambda rng: pigeons(19, 6, room=3, encoding=EncType.totalizer)),
        ("symmetry", lambda rng: pigeons(31, 30)),
        ("symmetry", lambda rng: cut(pigeons(21, 20))),
    ],
)
def test_it_refutes_what_resolution_cannot(method, build):
    rng = random.Random(1)
    assert next_outcome(start(shuffled(rng, build(rng)), method), steps=5000) == Exhausted()


def test_it_solves_a_system_of_parities_without_a_conflict():
    rng = random.Random(1)
    search = start(shuffled(rng, tseitin(rng, 200, odd=False)), "parity")
    assert isinstance(next_outcome(search), Solution)
    assert search.stats()["dead_ends"] == 0


def test_it_soon_gives_up_on_a_formula_without_structure():
    formula = random_ksat(random.Random(1), 1000, 4200)
    assert isinstance(next_outcome(start(formula), steps=50), GaveUp)


def test_it_leaves_its_core_once_it_has_told_all_that_it_knows():
    scopes = [1, 2, 3], [2, 3, 4], [1, 4, 5], [2, 3, 5]
    parities = [clause for scope in scopes for clause in families.parity(scope, True)]
    search = start(Formula.of([*parities, *random_ksat(random.Random(1), 1000, 4200)]), "parity")
    while not (told := search.tell().clauses):
        assert search.step(100) is None
    assert [5] in list(Formula(0, 0, told))
    assert isinstance(search.step(100), GaveUp)


def test_a_single_symmetry_is_not_worth_a_core():
    clauses = list(random_ksat(random.Random(1), 1000, 2100))
    mirrored = [[-literal for literal in clause] for clause in clauses]
    assert isinstance(next_outcome(start(Formula.of(clauses + mirrored)), steps=500), GaveUp)


def test_the_simplex_is_not_believed(monkeypatch):
    monkeypatch.setattr(highs.Simplex, "solve", lambda *_: (highs.Status.INFEASIBLE, 0, 0.0))
    monkeypatch.setattr(highs.Simplex, "ray", lambda _: [1.0] * 10)
    assert isinstance(next_outcome(start(Formula.of(pigeons(5, 5)), "counting")), GaveUp)


def test_a_network_gets_it_through_its_encoding():
    rng, model = random.Random(1), portfolio.Model()
    edges = [[] for _ in range(200)]
    for _ in range(2):
        cycle = rng.sample(edges, len(edges))
        for one, other in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            one.append(edge := model.bool_var())
            other.append(edge)
    model.add([(a ^ b ^ c ^ d) == (node == 0) for node, (a, b, c, d) in enumerate(edges)])
    result = portfolio.solve(model)
    assert (result.status, result.winner) == ("unsat", "structure")


def test_the_default_race_has_it_only_for_a_plain_verdict(tmp_path):
    rng = random.Random(1)
    assert portfolio.solve(shuffled(rng, pigeons(31, 30))).winner == "structure"
    for asked in ({"proof": tmp_path / "proof"}, {"assumptions": [1]}):
        result = portfolio.solve(pigeons(9, 8), **asked)
        assert {each.name: each.outcome for each in result.strategies}["structure"] == "declined"
    assert portfolio.count(pigeons(5, 5)) == 120
