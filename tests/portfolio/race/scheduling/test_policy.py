import itertools
import random

import pytest

import portfolio
from portfolio.race.request.config import strategy_named
from portfolio.race.scheduling import policy
from portfolio.race.scheduling.policy import Family, Record, next_copy, review
from portfolio.strategies.problem.formula import Formula
from portfolio.strategies.problem.traits import Traits, traits_of
from tests.oracle import pigeonhole, random_ksat
from tests.processes import EXAMPLES, events_in

CDCL, DPLL, PROBSAT, MAC = (strategy_named(n)[0] for n in ("cdcl", "dpll", "probsat", "mac"))
SMALL_RANDOM = Traits(250, 1065, 3)
LARGE_RANDOM = Traits(20_000, 84_000, 3)
CIRCUIT = Traits(2000, 9000)
HUGE = Traits(10**6, 5 * 10**6)


def strongest(traits):
    return max((CDCL, DPLL, PROBSAT), key=lambda s: review(s, Record(), traits, 0).weight).name


def test_traits_tell_random_formulas_from_others():
    assert traits_of(random_ksat(random.Random(0), 900, 19_000, 5)) == Traits(
        900, 19_000, 5, binary_share=0
    )
    assert traits_of(Formula.of([[1, 2], [1, 2, 3]] * 500)).clause_length is None
    assert traits_of(Formula.of([])) == Traits(0, 0, binary_share=0)
    no_three_alike = [[-a, -b, -c] for a, b, c in itertools.combinations(range(1, 21), 3)]
    assert traits_of(Formula.of(no_three_alike)).clause_length is None
    for seed in range(200):
        assert traits_of(random_ksat(random.Random(seed), 50, 215)).clause_length == 3
    queens = traits_of(portfolio.load(EXAMPLES / "queens.xml"))
    assert (queens.is_formula, queens.mean_domain) == (False, 8)


def test_time_follows_the_kind_of_formula():
    assert (strongest(CIRCUIT), strongest(LARGE_RANDOM)) == ("cdcl", "probsat")
    assert (
        review(DPLL, Record(), SMALL_RANDOM, 0).weight > review(CDCL, Record(), SMALL_RANDOM, 0)[1]
    )
    assert review(DPLL, Record(), HUGE, 0).action == "retire"


def test_a_tree_that_is_closing_earns_time():
    def weight(strategy, traits, *progress):
        record = Record()
        for report, closed in enumerate(progress):
            record.note_progress(0.1 * 3**report, closed, None)
        return review(strategy, record, traits, 5).weight

    assert weight(DPLL, SMALL_RANDOM, 0.1, 0.2, 0.5) == policy.FAVOURED
    assert weight(DPLL, CIRCUIT, 0.1, 0.2, 0.5) == pytest.approx(0.4)
    assert weight(DPLL, CIRCUIT, 0.1, 0.5, 0.501) == 0.04  # only its first branch was easy
    assert weight(DPLL, CIRCUIT, 0.1, 0.6, 0.5) == 0.04  # it has restarted
    assert weight(CDCL, CIRCUIT, 0.1, 0.2, 0.5) == 1  # it has no tree


@pytest.mark.parametrize(
    ("traits", "record", "action", "weight"),
    [
        (CIRCUIT, Record(used=1, improved_at=0.9), "weigh", 0.06),
        (CIRCUIT, Record(used=1), "weigh", 0.06 * policy.FADED),
        (CIRCUIT, Record(used=4), "restart", 0.06),
        (CIRCUIT, Record(used=4, restarts=1), "weigh", 0.06 * policy.FADED),
        (HUGE, Record(used=20), "retire", 0),
    ],
)
def test_local_search_fades_restarts_or_retires(traits, record, action, weight):
    assert review(PROBSAT, record, traits, 4)[:2] == (action, weight)


def test_on_a_formula_an_outsider_loses_weight_as_the_race_goes_on():
    def weights(strategy, traits):
        return [review(strategy, Record(), traits, elapsed).weight for elapsed in (4, 6, 11, 99)]

    assert weights(PROBSAT, CIRCUIT) == [0.06, 0.03, 0.015, 0.0075]
    assert weights(PROBSAT, LARGE_RANDOM) == [3] * 4
    assert weights(CDCL, CIRCUIT) == [1] * 4


def test_spare_cores_get_copies_of_those_with_the_best_chances():
    def copies(traits, cores):
        families = [Family(CDCL, 0), Family(PROBSAT, 0), Family(DPLL, 0)]
        while (index := next_copy(families, traits, cores)) is not None:
            families[index] = Family(families[index].strategy, families[index].copies + 1)
        return [family.copies for family in families]

    assert [copies(CIRCUIT, cores) for cores in (1, 2, 8)] == [[0, 0, 0], [1, 0, 0], [7, 0, 0]]
    assert (copies(LARGE_RANDOM, 2), copies(LARGE_RANDOM, 4)) == ([0, 0, 0], [0, 2, 0])
    assert copies(HUGE, 64) == [3, 0, 0]


def test_a_race_logs_its_decisions_and_its_copies_differ_and_share(tmp_path):
    formula = random_ksat(random.Random(3), 180, 800)
    formula = Formula.of([*formula, *([v, -v] for v in range(1, 100))])  # no longer uniform
    log = tmp_path / "log"
    result = portfolio.solve(formula, config="default", strategies=["cdcl"], cores=3, log=log)
    started = {event["member"]: event["options"] for event in events_in(log, "worker_started")}
    decisions = events_in(log, "schedule_changed")
    assert result.status == "unsat"
    assert decisions[0]["reason"] == "the formula has structure"
    copies = [decision["member"] for decision in decisions if decision["action"] == "copy"]
    assert copies in ([], ["cdcl#2", "cdcl#3"])  # none if the first was quick enough
    assert len({str(options) for options in started.values()}) == len(started)


@pytest.mark.parametrize("kind", ["formula", "network"])
def test_a_copy_takes_the_formula_that_its_original_has_simplified(kind):
    formula, model = pigeonhole(11, 10), portfolio.Model()
    seats = [model.bool_var() for _ in range(formula.variables)]
    for clause in formula:
        model.add(portfolio.any_of([seats[v - 1] if v > 0 else ~seats[-v - 1] for v in clause]))
    problem = formula if kind == "formula" else model
    result = portfolio.solve(problem, config="default", strategies=["cdcl"], deterministic=True)
    original, copy = (each.stats for each in result.strategies)
    assert result.status == "unsat"
    assert min(copy["snapshots"], copy["imported"], original["imported"]) > 0
    assert "eliminated" in original
    assert "eliminated" not in copy


def test_a_member_that_cannot_help_is_never_started_unless_it_is_the_last_hope():
    chain = [[1, 2]] * 30_000
    (dpll,) = [each for each in portfolio.solve(chain).strategies if each.name == "dpll"]
    assert (dpll.outcome, dpll.cpu_seconds) == ("retired", 0)
    assert portfolio.solve(chain, config="default", strategies=["dpll"]).winner == "dpll"


def test_a_cutoff_restarts_a_member_with_a_new_seed_and_doubles(tmp_path):
    config, log = tmp_path / "config.toml", tmp_path / "log"
    config.write_text('members = [{ strategy = "dpll", cutoff = 0.001 }]')
    assert portfolio.solve(pigeonhole(9, 8), config=config, log=log).status == "unsat"
    seeds = [event["seed"] for event in events_in(log, "worker_started")]
    reasons = [event["reason"] for event in events_in(log, "schedule_changed")]
    assert len(set(seeds)) == len(seeds) == len(reasons) + 1
    assert reasons[:2] == [f"it has reached its cutoff of {s} s" for s in (0.001, 0.002)]


def test_lcg_fades_on_a_network_only_if_cdcl_has_a_small_encoding():
    def weights(encoded):
        traits = Traits(100, 100, mean_domain=10, encoded_clauses=encoded)
        lcg = strategy_named("lcg")[0]
        return [review(lcg, Record(used=used), traits, 1).weight for used in (0.1, 1)]

    assert (weights(1000), weights(None)) == ([0.55, 0.55 / 4], [0.7, 0.7])
