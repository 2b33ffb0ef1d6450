import itertools
import json

import pytest

import portfolio as api
from portfolio.cli.main import COMMANDS, main
from portfolio.model.generators import GENERATORS
from portfolio.strategies.registry import BUILT_IN
from tests.processes import EXAMPLES, portfolio

FILES = sorted(
    path for path in EXAMPLES.iterdir() if path.suffix in (".cnf", ".col", ".json", ".xml")
)


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main(list(map(str, arguments)))
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize("flags", [[], ["--json"]])
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_check_accepts_what_solve_prints(run, tmp_path, path, flags):
    (tmp_path / "solution").write_text(portfolio("solve", path, *flags).stdout, "utf-16")
    status, output, _ = run("check", path, tmp_path / "solution")
    assert (status, output[:5]) == (0, "valid")


@pytest.mark.parametrize(
    ("solution", "message"),
    [
        ("v 1 -2 0", "invalid: clause 2 is false"),
        ("v 1 0", "invalid: clause 2 is false"),
        ("v 1 2 3 0", "no variable 3"),
        ("s UNSATISFIABLE", "no model"),
        ('{"status": "unsat", "solution": null}', "no solution"),
        ('{"1": true}', "variable 2 is given no value"),
        ('{"1": true,\n}', "line 2: malformed JSON at column 1: no comma"),
    ],
)
def test_check_says_what_is_wrong(run, tmp_path, solution, message):
    (tmp_path / "f").write_text("p cnf 2 2\n1 0\n2 0\n")
    (tmp_path / "s").write_text(solution)
    status, output, errors = run("check", tmp_path / "f", tmp_path / "s")
    assert status == 1
    assert message in output + errors


def test_conversions_keep_the_count(run, tmp_path):
    names = ["a.json", "b.xml.gz", "c.json", "d.cnf.xz", "e.xml", "f.json"]
    paths = [tmp_path / name for name in names]
    run("generate", "queens", "--size", 6, "--output", paths[0])
    for source, target in itertools.pairwise(paths):
        assert run("convert", source, target)[0] == 0
    assert [api.count(api.load(path)) for path in paths[:3]] == [4] * 3
    assert len({api.count(api.load(path)) for path in paths[3:]}) == 1
    assert run("convert", paths[0], tmp_path / "g.txt")[0] == 2


@pytest.mark.parametrize("scheme", ["auto", "direct"])
def test_the_mapping_in_a_cnf_decodes_its_model(run, tmp_path, scheme):
    zebra, cnf = EXAMPLES / "zebra.json", tmp_path / "zebra.cnf"
    run("convert", zebra, cnf, "--encoding", f"scheme={scheme}")
    true = {*api.solve(api.load(cnf)).solution.literals, 0}
    rows = [line.split() for line in cnf.read_text().splitlines() if line.startswith("c map")]
    decoded = {row[2]: row[4] for row in rows if true >= set(map(int, row[6:]))}
    assert decoded == {
        name: str(value) for name, value in api.solve(api.load(zebra)).solution.items()
    }


@pytest.mark.parametrize("kind", GENERATORS)
def test_generate_repeats_and_reads_back(run, tmp_path, kind):
    status, text, _ = run("generate", kind)
    assert (status, text) == run("generate", kind)[:2]
    (tmp_path / "problem").write_text(text)
    assert api.load(tmp_path / "problem", strict=True).variables


def test_strategies_lists_ours_then_those_of_other_packages(run):
    names = [strategy["name"] for strategy in json.loads(run("strategies", "--json")[1])]
    assert names[: len(BUILT_IN)] == list(BUILT_IN)
    assert "deaf" in names
    assert "noise=" in run("strategies", "walksat")[1]


@pytest.mark.parametrize("command", COMMANDS)
def test_each_help_has_an_example(capsys, command):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert "example: portfolio" in capsys.readouterr().out
