"""The manual's examples run, its links lead somewhere, and it names what the code has."""

import contextlib
import inspect
import json
import re
import shutil
import sys
from functools import cached_property
from http.client import HTTPConnection
from types import FunctionType

import msgspec
import pytest

import portfolio
import portfolio.plugin
import portfolio.pysat
from portfolio.race.request.config import strategy_named
from portfolio.strategies.registry import BUILT_IN
from tests import manual, processes
from tests.processes import EXAMPLES, PATIENCE, ROOT

PATHS = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PAGES = {path.stem: path.read_text(encoding="utf-8") for path in PATHS}
MANUAL = "\n".join(PAGES.values())
METHODS = (FunctionType, classmethod, staticmethod, property, cached_property)


@pytest.mark.parametrize("page", list(manual.pages_with("python", PAGES)))
def test_python(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    manual.check_python(page, capsys)


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("flexible_job_shop", "All is done at hour 11."),
        ("roster", "Not granted: Cem is off on day 5"),
        ("delivery", "40 km, and a cost of 60 in all"),
        ("packing", "3 lorries are enough."),
        ("timetable", "Sittings: 3, sat"),
    ],
)
def test_a_recipe_says_what_is_shown(name, line):
    done = processes.python(EXAMPLES / f"{name}.py")
    assert (done.stderr, line in done.stdout.splitlines(), line in MANUAL) == ("", True, True)


def test_the_web_service_answers_and_refuses():
    with processes.started([sys.executable, EXAMPLES / "web_service.py", 0]) as server:
        port = int(server.stdout.readline().split()[-1])

        def ask(body):
            with contextlib.closing(HTTPConnection("127.0.0.1", port, PATIENCE)) as connection:
                connection.request("POST", "/", body)
                answer = connection.getresponse()
                return answer.status, json.load(answer).get("finish")

        assert ask('{"hours": [5, 4, 3, 3, 3], "workers": 2}') == (200, 9)
        for bad in (
            "",
            "[",
            "[1]",
            '{"hours": [0.5], "workers": 1}',
            '{"hours": [], "workers": 1}',
        ):
            assert ask(bad) == (400, None)


@pytest.mark.parametrize("name", PAGES)
def test_the_rows_of_a_table_have_as_many_cells_as_its_head(name):
    for table in re.findall(r"(?m)(?:^\|.*\n)+", PAGES[name]):
        rows = table.splitlines()
        assert re.fullmatch(r"[-|]+", rows[1]), rows[0]
        assert len({len(re.findall(r"(?<!\\)\|", row)) for row in rows}) == 1, rows[0]


@pytest.mark.parametrize("page", list(manual.pages_with("sh", PAGES)))
def test_commands(page):
    manual.check_commands(page, EXAMPLES)


@pytest.mark.parametrize("text", manual.problems(PAGES))
def test_problems(text, tmp_path):
    manual.check_problem(text, tmp_path)


@pytest.mark.parametrize("text", manual.blocks("toml", PAGES))
def test_configs(text, tmp_path):
    manual.check_config(text, tmp_path)


@pytest.mark.parametrize("page", [*PATHS, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.stem)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_strategy_option_and_public_name_is_documented():
    options = [msgspec.structs.fields(strategy_named(name)[0].options) for name in BUILT_IN]
    names = {*BUILT_IN, *portfolio.__all__, *(field.name for fields in options for field in fields)}
    assert [name for name in sorted(names) if not re.search(rf"[`. ]{name}\b", MANUAL)] == []
    assert all(hasattr(portfolio, name) for name in portfolio.__all__)


def test_the_example_plugin_races(tmp_path, monkeypatch):
    manual.check_plugin(EXAMPLES, tmp_path, monkeypatch)


def test_a_users_script_type_checks_and_runs(tmp_path):
    script = shutil.copy(ROOT / "tests/typed_script.py", tmp_path)
    checked = processes.python("-m", "mypy", "--strict", script, cwd=tmp_path)
    assert checked.returncode == 0, checked.stdout
    assert processes.python(script).stderr == ""


def test_the_code_refers_only_to_pages_that_exist():
    folders = ("benchmarks", "configs", "examples", "portfolio", "strategies")
    files = [path for name in folders for path in (ROOT / name).rglob("*.*")]
    texts = [path.read_text("utf-8") for path in files if path.suffix in (".py", ".pxd", ".toml")]
    assert set(re.findall(r"docs/([\w-]+)\.md", "".join(texts))) <= set(PAGES)


@pytest.mark.parametrize("module", [portfolio, portfolio.plugin, portfolio.pysat])
def test_every_public_function_class_and_method_has_a_docstring(module):
    things = {name: getattr(module, name) for name in module.__all__}
    for name, thing in list(things.items()):
        if inspect.isclass(thing):
            things |= {
                f"{name}.{key}": getattr(thing, key)
                for key, value in vars(thing).items()
                if not key.startswith("_") and isinstance(value, METHODS)
            }
    assert [name for name, thing in things.items() if not thing.__doc__] == []
