"""On a real Ray cluster. Its tests share it, so they run one after another."""

import ipaddress
import json
import random
import signal
import sys

import psutil
import pytest

import portfolio
from tests import processes, ray_nodes
from tests.daemons import EASY, serving, short_folder
from tests.oracle import pigeonhole, random_ksat
from tests.processes import COMMAND, EXAMPLES, PATIENCE, events_in, is_gone, saved, started, until
from tests.ray_nodes import racers

pytestmark = [pytest.mark.cluster, pytest.mark.xdist_group("cluster")]

# The command itself goes on without a node that is slow to join, as on a busy machine.
WAITING_FOR_BOTH = f"""
import sys
from portfolio.cli.main import main
from portfolio.cluster import connection
connection.REACHING_SECONDS = connection.STRAGGLER_SECONDS = {PATIENCE}
sys.exit(main(sys.argv[1:]))
"""
SOLVE_ON_BOTH = [sys.executable, "-P", "-c", WAITING_FOR_BOTH, "solve"]


@pytest.fixture(scope="module")
def cluster():
    with ray_nodes.running() as nodes:
        yield nodes


@pytest.fixture
def nodes(cluster, monkeypatch):
    for name, value in cluster.environment.items():
        monkeypatch.setenv(name, value)
    cluster.second = cluster.ask("second")
    yield cluster
    until(lambda: not racers(cluster.family()))


def nodes_in(log, kind):
    return {event["node"] for event in events_in(log, kind)}


def test_an_optimum_is_found_and_logged_as_one_race(nodes, tmp_path):
    rng, model = random.Random(1), portfolio.Model()
    taken = model.int_vars(14, 0, 2, name="x")
    for _ in range(3):
        model.add(sum(rng.randint(1, 30) * x for x in taken) <= 160)
    model.maximize(sum(rng.randint(1, 30) * x for x in taken))
    log, steps = tmp_path / "log", []
    result = portfolio.solve(model, cluster=nodes.address, log=log, on_solution=steps.append)
    assert (result.status, result.objective) == ("optimal", portfolio.solve(model).objective)
    assert result[taken] == steps[-1][taken]
    objectives = [step.objective for step in steps]
    assert objectives == sorted(set(objectives))
    assert len({event["run_id"] for event in events_in(log)}) == 1
    summary = json.loads(processes.portfolio("analyze", log, "--json").stdout)
    assert (summary["runs"], sum(summary["skipped"].values())) == (1, 0)


def test_nodes_take_a_hint_give_their_bound_and_stop_at_the_gap(nodes):
    model = portfolio.Model()
    holes = model.int_vars(14, 0, 40, name="x")
    model.add([one != other for i, one in enumerate(holes) for other in holes[:i]])
    model.minimize(1000 + sum(holes))
    hint = dict(zip(holes, range(14), strict=True))
    result = portfolio.solve(model, cluster=nodes.address, strategies=["dvfc"], hint=hint, gap=0.1)
    assert (result.status, result.reason, result.objective) == ("sat", "gap", 1091)
    assert result.winner.startswith("hint@")
    assert 1000 <= result.bound < 1091


def test_nodes_search_differently_trade_clauses_and_stop_at_a_signal(nodes, tmp_path):
    formula, log = saved(tmp_path, random_ksat(random.Random(0), 600, 3000)), tmp_path / "log"
    lineup = ["--config=default", "--strategy=cdcl", "--log", log, "--json"]
    with started([*SOLVE_ON_BOTH, formula, "--cluster", nodes.address, *lineup]) as race:
        reports = lambda: events_in(log, "worker_progress")  # noqa: E731
        until(lambda: len({e["node"] for e in reports() if e["stats"]["imported"]}) == 2)
        race.send_signal(signal.SIGINT)
        result = json.loads(race.communicate(timeout=PATIENCE)[0])
    assert (result["status"], result["reason"]) == ("unknown", "interrupted")
    one, other = events_in(log, "worker_started")
    assert one["seed"] != other["seed"]
    assert one["options"] != other["options"]
    assert one["run_id"] == other["run_id"]
    assert nodes_in(log, "worker_finished") == {one["node"], other["node"]}


def test_a_node_killed_during_a_race_costs_only_its_share(nodes, tmp_path, monkeypatch):
    log, config, gate = tmp_path / "log", tmp_path / "config.toml", tmp_path / "gate"
    script = f"until [ -e '{gate}' ]; do sleep 0.05; done; echo s SATISFIABLE; echo v 1 -2 0"
    config.write_text(f"members = [{{ command = {json.dumps(['sh', '-c', script])} }}]")
    (tmp_path / "easy.cnf").write_text(EASY)
    flags = ["--cluster", nodes.address, "--config", config, "--log", log]
    with started([*SOLVE_ON_BOTH, tmp_path / "easy.cnf", *flags]) as race:
        until(lambda: len(nodes_in(log, "worker_started")) == 2)
        killed = nodes.ask("kill")
        assert until(lambda: nodes_in(log, "node_lost")) == {killed}
        gate.touch()
        out, err = race.communicate(timeout=PATIENCE)
    assert (race.returncode, "v 1 -2 0" in out, f"node {killed} was lost" in err) == (
        10,
        True,
        True,
    )


def test_a_batch_runs_again_what_a_killed_node_lost(nodes, tmp_path):
    log = tmp_path / "log"
    flags = ["--strategy=idler", "--timeout=2", "--seeds=3", "--log", log, "--quiet"]
    command = [*COMMAND, "bench", EXAMPLES / "party.cnf", "--cluster", nodes.address, *flags]
    with started(command) as batch:
        until(lambda: nodes.second in nodes_in(log, "worker_started"))
        nodes.ask("kill")
        assert batch.wait(PATIENCE) == 0
    ends = events_in(log, "race_finished")
    assert sorted(end["reason"] for end in ends) == ["node-lost", *["timeout"] * 3]
    assert len({end["trial"] for end in ends if end["reason"] == "timeout"}) == 3
    assert processes.portfolio(*command[len(COMMAND) :]).returncode == 0
    assert events_in(log, "race_finished") == ends  # it resumed, and had nothing left to do


def test_no_worker_outlives_a_killed_driver(nodes, tmp_path):
    formula, log = saved(tmp_path, pigeonhole(3, 2)), tmp_path / "log"
    flags = ["--cluster", nodes.address, "--strategy=deaf", "--log", log]
    with started([*SOLVE_ON_BOTH, formula, *flags]) as race:
        until(lambda: len(nodes_in(log, "worker_started")) == 2)
        family = psutil.Process(race.pid).children(recursive=True) + racers(nodes.family())
        race.kill()
        assert until(lambda: all(map(is_gone, family)))


def test_each_node_holds_the_deadline_while_the_driver_is_frozen(nodes, tmp_path):
    formula, log = saved(tmp_path, pigeonhole(3, 2)), tmp_path / "log"
    timeout = PATIENCE / 2  # it includes connecting, which a busy machine makes slow
    flags = ["--cluster", nodes.address, "--strategy=deaf", "--log", log, "--timeout", timeout]
    with started([*SOLVE_ON_BOTH, formula, *flags]) as race:
        until(lambda: len(nodes_in(log, "worker_started")) == 2)
        race.send_signal(signal.SIGSTOP)
        until(lambda: len(racers(nodes.family())) == 2)  # the launchers alone
        race.send_signal(signal.SIGCONT)
        assert "stopped: timeout" in race.communicate(timeout=PATIENCE)[0]


def test_a_daemon_spreads_its_jobs_and_moves_those_of_a_lost_node(nodes):
    with short_folder() as state:
        log = state / "log"
        with serving(state, "--cluster", nodes.address, "--log", log) as daemon:
            jobs = [daemon.client.submit(EASY, strategies=["idler"]) for _ in range(2)]
            until(lambda: len(nodes_in(log, "worker_started")) == 2)
            nodes.ask("kill")
            until(lambda: len(events_in(log, "worker_started")) == 3)
            assert daemon.client.solve(EASY)[[1, 2]] == [True, False]
            assert daemon.client.solve("p cnf 70 0\n", count=True).count == 2**70
            assert len(daemon.client.solve("p cnf 3 0\n", all=True).solutions) == 8
            with pytest.raises(portfolio.InputError, match="line 2"):
                daemon.client.solve("p cnf 1 1\nx 0\n")
            daemon.client.cancel(jobs[0])
            assert daemon.client.wait(jobs[0]).reason == "cancelled"


def test_a_local_cluster_stays_on_loopback_and_leaves_nothing(tmp_path):
    formula, log = saved(tmp_path, pigeonhole(3, 2)), tmp_path / "log"
    flags = ["--cluster=local", "--strategy=idler", "--log", log]
    with started([*COMMAND, "solve", formula, *flags]) as race:
        until(lambda: events_in(log, "worker_started"))
        family = psutil.Process(race.pid).children(recursive=True)
        sockets = [s for _, found in processes.asked(family, "net_connections") for s in found]
        race.kill()
        assert until(lambda: all(map(is_gone, family)))
    hosts = {end.ip.removeprefix("::ffff:") for s in sockets for end in (s.laddr, s.raddr) if end}
    assert {ipaddress.ip_address(host).is_loopback for host in hosts} == {True}
