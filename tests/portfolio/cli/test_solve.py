import json
import lzma
import os
import pty
import random
import resource

import pytest
from dratify import check_proof, parse_dimacs

from tests.oracle import pigeonhole, random_ksat
from tests.processes import COMMAND, EXAMPLES, portfolio, saved, started

XCSP3 = """<instance format="XCSP3" type="{kind}">
  <variables> <array id="x" size="[2]"> 1..3 </array> </variables>
  <constraints> {constraint} </constraints> {objective}
</instance>"""
ORDERED = XCSP3.format(
    kind="CSP", constraint="<intension> lt(x[0],x[1]) </intension>", objective=""
)


def answer(done):
    return [line for line in done.stdout.splitlines() if not line.startswith("c ")]


def solved(*arguments, **options):
    done = portfolio("solve", *arguments, "--json", **options)
    assert done.returncode == 0
    return json.loads(done.stdout)


@pytest.mark.parametrize(
    ("text", "status", "lines"),
    [
        ("p cnf 2 2\n1 0\n-2 0\n", 10, ["s SATISFIABLE", "v 1 -2 0"]),
        ("p cnf 0 0\n", 10, ["s SATISFIABLE", "v 0"]),
        ("p cnf 2 2\n1 2 0\n0\n", 20, ["s UNSATISFIABLE"]),
    ],
)
def test_dimacs_in_and_out(text, status, lines):
    done = portfolio("solve", "-", stdin=text)
    assert (done.returncode, answer(done), done.stderr) == (status, lines, "")


def test_a_compressed_file_with_an_odd_name_and_a_flaw(tmp_path):
    path = tmp_path / "día 1"
    path.write_bytes(lzma.compress(b"p cnf 5 2\n2 0\n"))
    done = portfolio("solve", path, "--count")
    assert (done.returncode, answer(done)) == (10, ["s SATISFIABLE"])
    assert "c solutions: 16\n" in done.stdout
    assert "warning" in done.stderr
    assert portfolio("solve", path, "--quiet").stderr == ""
    strict = portfolio("solve", path, "--strict")
    assert (strict.returncode, strict.stdout) == (1, "")


def test_listing_and_assuming():
    done = portfolio("solve", "-", "--all", "--assume", "-1", stdin="p cnf 3 1\n1 2 0\n")
    assert sorted(answer(done)) == ["s SATISFIABLE", "v -1 2 -3 0", "v -1 2 3 0"]
    done = portfolio("solve", "-", "--assume", "-1 -2 3", stdin="p cnf 3 1\n1 2 0\n")
    (failed,) = [line for line in done.stdout.splitlines() if "failed assumptions" in line]
    assert (done.returncode, sorted(failed.split()[3:])) == (20, ["-1", "-2"])


def test_the_json_object():
    result = solved("-", "--config", "classic", stdin=ORDERED)
    assert list(result) == [
        *(
            "status",
            "solution",
            "objective",
            "objectives",
            "broken",
            "bound",
            "gap",
            "count",
            "count_exact",
            "winner",
            "seconds",
            "reason",
        ),
        *("failed_assumptions", "best_assignment", "violated", "warnings", "strategies"),
    ]
    assert list(result["strategies"][0]) == ["name", "outcome", "detail", "cpu_seconds", "stats"]
    assert result["solution"]["x[0]"] < result["solution"]["x[1]"]


def test_json_listings_and_counts():
    some = solved("-", "--solutions", 2, stdin=ORDERED)
    assert (len(some["solutions"]), some["count"], some["count_exact"]) == (2, 2, False)
    assert solved("-", "--all", stdin="p cnf 1 2\n1 0 -1 0")["solutions"] == []
    done = portfolio("solve", "-", "--count", "--json", stdin="p cnf 20000 0\n")
    assert len(json.loads(done.stdout, parse_int=str)["count"]) == 6021


def test_xcsp3_optimisation():
    text = XCSP3.format(
        kind="COP",
        constraint="<intension> lt(x[0],x[1]) </intension>",
        objective='<objectives> <maximize type="sum"> x[] </maximize> </objectives>',
    )
    done = portfolio("solve", "-", stdin=text)
    assert done.returncode == 0
    assert answer(done)[-3:] == [
        "o 5",
        "s OPTIMUM FOUND",
        'v <instantiation type="optimum" cost="5"> '
        "<list> x[0] x[1] </list> <values> 2 3 </values> </instantiation>",
    ]


def test_an_unsupported_element_is_named():
    done = portfolio(
        "solve", "-", stdin=XCSP3.format(kind="CSP", constraint="<tree/>", objective="")
    )
    assert (done.returncode, answer(done)) == (1, ["s UNSUPPORTED"])
    assert "tree" in done.stderr


def test_graphs():
    graph = EXAMPLES / "mycielski.col"
    assert "status: optimal\nobjective: 4\n" in portfolio("solve", graph).stdout
    assert solved(graph, "--colors", 3)["status"] == "unsat"


@pytest.mark.parametrize("config", ["default", "classic"])
def test_a_proof_from_a_race_is_accepted(tmp_path, config):
    path, proof = saved(tmp_path, pigeonhole(6, 5)), tmp_path / "proof"
    assert solved(path, "--proof", proof, "--config", config)["status"] == "unsat"
    assert check_proof(parse_dimacs(path.read_text()), proof.read_text()).ok
    assert sorted(os.listdir(tmp_path)) == ["formula.cnf", "proof"]


def test_a_copys_proof_is_as_good_as_its_originals(tmp_path):
    proof, winners = tmp_path / "proof", set()
    options = "--proof", proof, "--config", "default", "--strategy", "cdcl", "--deterministic"
    for seed in range(6):
        path = saved(tmp_path, random_ksat(random.Random(seed), 130, 650))
        winners.add(solved(path, *options)["winner"])
        assert check_proof(parse_dimacs(path.read_text()), proof.read_text()).ok
    assert winners == {"cdcl", "cdcl#2"}


def test_a_member_without_proofs_wins_only_with_a_solution(tmp_path):
    options = "--proof", tmp_path / "proof", "--strategy", "mac"
    assert solved("-", *options, stdin="1 0")["status"] == "sat"
    result = solved("-", *options, stdin="1 0 -1 0")
    assert (result["status"], result["reason"]) == ("unknown", "unproved")


def test_a_proof_that_cannot_be_written_is_an_error(tmp_path):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

    path = saved(tmp_path, pigeonhole(8, 7))
    for done in (
        portfolio("solve", path, "--proof", "/dev/full"),
        portfolio("solve", path, "--proof", tmp_path / "no/folder"),
        portfolio("solve", path, "--proof", tmp_path / "proof", preexec_fn=small_files),
    ):
        assert (done.returncode, done.stdout) == (1, "")
        assert "the proof cannot be written" in done.stderr


def test_an_output_never_overwrites_the_problem(tmp_path):
    path = saved(tmp_path, pigeonhole(2, 1))
    before = path.read_text()
    for flag in ("--proof", "--log"):
        assert portfolio("solve", path, flag, path).returncode == 2
    assert path.read_text() == before


@pytest.mark.parametrize("strategy", ["mac", "walksat", "cdcl", "min-conflicts"])
def test_one_seed_repeats_under_any_hash_seed(strategy):
    arguments = EXAMPLES / "zebra.json", "--strategy", strategy, "--seed", 3
    runs = [solved(*arguments, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12"]
    first, second = [(run["solution"], run["strategies"][0]["stats"]) for run in runs]
    assert first == second


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["solve", "missing.cnf"], 1, "missing.cnf: No such file"),
        (["solve", "."], 1, "is a folder"),
        (["solve", os.devnull], 1, "the input is empty"),
        (["solve", "-", "--format", "xcsp3"], 1, "<stdin>, line 1"),
        (["solve", "-", "--strategy", "crasher"], 1, "crasher was dropped"),
        (["solve", "-", "--log", "no/folder"], 1, "cannot write the log"),
        (["solve", "-", "--colors", "3"], 2, "applies to graphs"),
        (["solve", "-", "--strategy", "mak"], 2, "did you mean 'mac'"),
        (["solve", "-", "--all", "--count"], 2, "not allowed with"),
        (["solve", "-", "--timeout", "-1"], 2, "timeout"),
        (["slove"], 2, "did you mean 'solve'"),
        ([], 2, "usage"),
    ],
)
def test_errors(arguments, status, message):
    done = portfolio(*arguments, stdin="p cnf 1 1\n1 0\n")
    assert done.returncode == status
    assert message in done.stderr


def test_a_terminal_gets_the_live_view(tmp_path):
    path = saved(tmp_path, pigeonhole(5, 4)).rename(tmp_path / "[bold]x.cnf")
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "200"}
    with started([*COMMAND, "solve", path], stderr=terminal, env=environment) as command:
        os.close(terminal)
        shown = b""
        while b"won by" not in shown:
            shown += os.read(screen, 4096)
        assert command.stdout.read().endswith("s UNSATISFIABLE\n")
    os.close(screen)
    assert all(word in shown.decode() for word in ("[bold]x.cnf", "20 variables", "cdcl", "effort"))
    assert not any(word in shown.decode() for word in ("declined", "not-started"))
