"""News is implied by the problem, and hearing it changes no verdict or optimum."""

import itertools
import random
from collections import Counter

import pytest
from pysat.solvers import Minisat22

from portfolio.strategies.contract import DeclinedError, Exhausted, Goal, News, Solution
from portfolio.strategies.csp.lineup import MAC
from portfolio.strategies.csp.options import MacOptions
from portfolio.strategies.encode.encoder import encode
from portfolio.strategies.encode.interpreter import Interpreter
from portfolio.strategies.encode.options import EncodingOptions
from portfolio.strategies.encode.search import start_encoded
from portfolio.strategies.flat.flatten import flatten
from portfolio.strategies.problem.checker import checker_for
from portfolio.strategies.problem.constraints import AllDifferent
from portfolio.strategies.problem.domain import Domain
from portfolio.strategies.problem.formula import MAX_VARIABLES, Formula
from portfolio.strategies.sat.cdcl import mailbox
from portfolio.strategies.sat.lineup import CDCL
from tests import formulas
from tests.networks import network_of, random_network
from tests.oracle import brute_force, next_outcome, random_ksat
from tests.strategies.csp.test_engine import random_options
from tests.strategies.sat.cdcl.test_random_formulas import SEEDS, draw, hectic_options

SCHEMES = [{}, {"scheme": "direct"}, {"scheme": "direct", "at_most_one": False}]


def is_stated(clause):
    return max(map(abs, clause)) <= MAX_VARIABLES


def colouring(rng, nodes=24, colours=6):
    """About as often satisfiable as not, and its pairs of colours invite added variables."""
    rows = [range(1 + node * colours, 1 + (node + 1) * colours) for node in range(nodes)]
    clashes = [pair for row in rows for pair in itertools.combinations(row, 2)]
    for one, other in itertools.combinations(rows, 2):
        if rng.random() < 0.53:
            clashes += zip(one, other, strict=True)
    return Formula.of([*rows, *([-a, -b] for a, b in clashes)])


def pass_on(teller, families, chance_of_loss, rng):
    """Each search is in `families` with the original of its family."""
    news = teller.tell()
    for other, original in families.items():
        related = teller is original or other is families[teller]
        heard = other is not teller and (related or not news.is_for_family)
        if heard and rng.random() >= chance_of_loss:
            other.hear(news)
    return news


def test_clause_learners_tell_only_what_is_implied_and_all_end_rightly(monkeypatch):
    """Two leaders add different variables under the same numbers, and each has followers."""
    monkeypatch.setattr(mailbox, "PASSES_PER_SNAPSHOT", 1)
    counts = Counter()
    for seed in SEEDS:
        rng, formula, _ = draw(seed, 90)
        if seed % 3 == 0:
            formula = colouring(rng)
        searches = [
            CDCL.start(formula, hectic_options(rng), n, Goal(follows=n >= 2)) for n in range(5)
        ]
        families = {search: searches[n % 2] for n, search in enumerate(searches)}
        chance_of_loss = rng.choice((0, 0.3))
        for search in searches[2:]:
            pass_on(search, families, 0, rng)
        with Minisat22(bootstrap_with=formula) as peer:
            while searches:
                search = rng.choice(searches)
                outcome = search.step(rng.randint(1, 3000))
                news = pass_on(search, families, chance_of_loss, rng)
                for clause in Formula(0, 0, news.clauses):
                    counts["stated" if is_stated(clause) else "added"] += 1
                    assert not is_stated(clause) or not peer.solve([-e for e in clause]), seed
                if isinstance(outcome, Solution):
                    assert checker_for(formula).fault(outcome.values) is None, seed
                    counts["followed"] += search.stats().get("snapshots", 0) > 0
                elif outcome is not None:
                    assert not peer.solve(), seed
                if outcome is not None:
                    searches.remove(search)
                    counts["imported"] += search.stats()["imported"]
    assert min(counts["stated"], counts["added"], counts["imported"]) > len(SEEDS)
    assert counts["followed"] > len(SEEDS) / 5


def test_added_variables_pass_only_between_the_searches_of_one_leader():
    formula = Formula.of(formulas.pigeonhole(11, 10))
    options = CDCL.options(simplify_interval=0)
    leader, stranger = (CDCL.start(formula, options, n, Goal()) for n in range(2))
    follower = CDCL.start(formula, options, 2, Goal(follows=True))
    for search in (leader, stranger, follower):
        for _ in range(20):
            search.step(100_000)
    assert "added_variables" not in follower.stats()
    leader.hear(follower.tell())
    leader.step(1)
    follower.hear(news := leader.tell())
    follower.step(1)
    assert follower.solver.variables == leader.solver.variables > formula.variables

    added = range(MAX_VARIABLES + 1, MAX_VARIABLES + 4)
    for search, wanted in ((follower, 1), (stranger, 0)):
        before = search.stats()["imported"]
        search.hear(News(clauses=Formula.of([added]).literals, leader=news.leader))
        search.step(10**6)
        search.step(1)
        assert search.stats()["imported"] - before == wanted


@pytest.mark.parametrize("others", [1, 8])
def test_the_more_searches_tell_the_less_each_does(others):
    search = CDCL.start(random_ksat(random.Random(0), 400, 1900), CDCL.options(), 0, Goal())
    told = 0
    for _ in range(100):
        for _ in range(others):
            search.hear(News(clauses=Formula.of([[1, -1]]).literals))
        search.step(10**6)
        told += len(search.tell().glues)
    assert 0.3 < others * told / search.stats()["dead_ends"] < 0.8


def searches_of(flat, rng):
    encoding = encode(flat, EncodingOptions(**rng.choice(SCHEMES)))
    return [
        MAC.start(flat, MacOptions(restart_cutoff=1), 0, Goal()),
        MAC.start(flat, MacOptions(**random_options(rng)), 1, Goal()),
        *(start_encoded(CDCL, encoding, hectic_options(rng), n, Goal()) for n in range(2)),
    ]


@pytest.mark.parametrize("optimise", [False, True])
def test_network_and_clause_searches_trade_and_still_end_rightly(optimise):
    told = 0
    for seed in range(500):
        rng = random.Random(seed)
        network = random_network(rng, optimise=optimise)
        checker, wanted = checker_for(network), brute_force(network)
        try:
            searches = searches_of(flatten(network), rng)
        except DeclinedError:
            continue

        def cost(values, network=network, checker=checker):
            return network.objective.cost(checker.objective(values))

        while searches:
            search = rng.choice(searches)
            outcome = search.step(rng.randint(1, 60))
            if isinstance(outcome, Solution):
                assert outcome.values in wanted, seed
            elif outcome is not None:
                assert (outcome, wanted) == (Exhausted(), []), seed
            if isinstance(outcome, Solution) and optimise:
                wanted = [values for values in wanted if cost(values) < cost(outcome.values)]
                for each in searches:
                    each.tighten(cost(outcome.values))
                    each.hear(News(solution=outcome.values))
            elif outcome is not None:
                searches.remove(search)
            news = search.tell()
            told += bool(news.clauses)
            for other in searches:
                other.hear(news)
    assert told > 20


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_solution_steers_both_kinds_of_search(scheme):
    flat = flatten(network_of([Domain.between(0, 5)] * 3, [AllDifferent((0, 1, 2))]))
    encoding = encode(flat, EncodingOptions(**scheme))
    for search in (
        MAC.start(flat, MacOptions(), 0, Goal()),
        start_encoded(CDCL, encoding, CDCL.options(mode="stable"), 0, Goal()),
    ):
        search.hear(News(solution=(5, 1, 3)))
        assert next_outcome(search) == Solution((5, 1, 3))


def test_clauses_of_another_encoding_are_ignored():
    flat = flatten(network_of([Domain.between(0, 5)] * 3, [AllDifferent((0, 1, 2))]))
    interpreter = Interpreter(encode(flat, EncodingOptions()))
    ours = interpreter.outward(News(clauses=Formula.of([[1, 2]]).literals))
    assert interpreter.inward(ours).clauses == ours.clauses
    assert not interpreter.inward(News(clauses=ours.clauses, encoding=ours.encoding + 1))
