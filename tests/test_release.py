"""What the first release showed and shipped still works, exactly as git's history has it."""

import io
import runpy
import subprocess
import zipfile
from pathlib import PurePath

import pytest

import portfolio
from tests import manual
from tests.processes import ROOT

RELEASE = "4c04a82"
SHOWN = "README.md", "docs", "examples", "configs"


def released_files():
    command = ["git", "archive", "--format=zip", RELEASE, *SHOWN]
    try:
        packed = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this copy lacks the history of the release", allow_module_level=True)
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/")]
        return {PurePath(name): archive.read(name) for name in names}


FILES = released_files()
PAGES = {path.stem: text.decode() for path, text in FILES.items() if path.suffix == ".md"}
CONFIGS = [
    pytest.param(text.decode(), id=path.name)
    for path, text in FILES.items()
    if path.is_relative_to("configs")
]


@pytest.fixture
def examples(tmp_path):
    for path, text in FILES.items():
        if path.is_relative_to("examples"):
            (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / path).write_bytes(text)
    return tmp_path / "examples"


@pytest.mark.parametrize("page", list(manual.pages_with("python", PAGES)))
def test_python(page, capsys):
    manual.check_python(page, capsys)


@pytest.mark.parametrize("page", list(manual.pages_with("sh", PAGES)))
def test_commands(page, examples):
    manual.check_commands(page, examples)


@pytest.mark.parametrize("text", manual.problems(PAGES))
def test_problems(text, tmp_path):
    manual.check_problem(text, tmp_path)


@pytest.mark.parametrize("text", manual.blocks("toml", PAGES) + CONFIGS)
def test_configs(text, tmp_path):
    manual.check_config(text, tmp_path)


def test_the_plugin_races(examples, tmp_path, monkeypatch):
    manual.check_plugin(examples, tmp_path, monkeypatch)


@pytest.mark.parametrize(
    ("script", "output"),
    [
        ("map_coloring.py", "SA  red"),
        ("queens.py", "92 solutions in all"),
        ("send_more.py", "9567 + 1085 = 10652"),
        ("zebra.py", "The Japanese owns the zebra."),
    ],
)
def test_scripts(script, output, examples, capsys):
    runpy.run_path(str(examples / script))
    assert output in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "count"),
    [("party.cnf", 1), ("queens.xml", 92), ("send_more.json", 1), ("zebra.json", 1)],
)
def test_problem_files(name, count, examples):
    assert portfolio.count(portfolio.load(examples / name)) == count
