"""Runs the examples of a manual: today's, or that of a release."""

import os
import re
import shutil
import subprocess
import sys
import tomllib

import pytest

import portfolio
from portfolio.race.request.config import lineup
from tests import processes
from tests.daemons import short_folder

STOP_UNLESS_A_VERDICT = "trap 'case $? in 10|20) ;; *) exit 1;; esac' ERR"


def fenced(language, page):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page)


def pages_with(language, pages):
    """The parameters of a test: the text of each page that has a block in this language."""
    for name, page in pages.items():
        if script := "".join(fenced(language, page)):
            marks = [pytest.mark.cluster] if "--cluster" in script else []
            yield pytest.param(page, id=name, marks=marks)


def blocks(language, pages):
    return [pytest.param(text, id=name) for name in pages for text in fenced(language, pages[name])]


def problems(pages):
    return blocks("json", {"json-format": pages["json-format"]}) + blocks("xml", pages)


def check_python(page, capsys):
    """A block that does not import us goes on from the last. An `output` block is exact."""
    names = {}
    for language, text in re.findall(r"(?ms)^```(python|output)\n(.*?)^```", page):
        if language == "output":
            assert capsys.readouterr().out == text
            continue
        capsys.readouterr()
        exec(text, names := {} if "import portfolio" in text else names)
        assert names["portfolio"] is portfolio


def check_commands(page, examples):
    """A page's commands run in order, so that one may use what an earlier one wrote."""
    script = "".join(fenced("sh", page))
    if "minizinc " in script and not shutil.which("minizinc"):
        pytest.skip("MiniZinc is not installed")
    with short_folder() as home:
        shutil.copytree(examples, home / "examples")
        (home / "portfolio").write_text(f'#!/bin/sh\nexec "{sys.executable}" -P -m portfolio "$@"')
        (home / "portfolio").chmod(0o755)
        done = subprocess.run(
            ["bash", "-c", f"{STOP_UNLESS_A_VERDICT}\n{script}\nwait"],
            cwd=home,
            env=os.environ | {"HOME": str(home), "PATH": f"{home}:{os.environ['PATH']}"},
            capture_output=True,
            timeout=processes.PATIENCE,
        )
    assert (done.returncode, re.sub(rb"portfolio: job \w+\n", b"", done.stderr)) == (0, b"")


def check_problem(text, folder):
    (folder / "problem").write_text(text, encoding="utf-8")
    assert portfolio.solve(portfolio.load(folder / "problem"))


def check_config(text, folder):
    (folder / "config.toml").write_text(text, encoding="utf-8")
    assert lineup(folder / "config.toml", []).members


def check_plugin(examples, folder, monkeypatch):
    project = tomllib.loads((examples / "plugin/pyproject.toml").read_text())["project"]
    ((group, points),) = project["entry-points"].items()
    installed = folder / "portfolio_guess-1.0.dist-info"
    installed.mkdir()
    (installed / "METADATA").write_text(f"Name: {project['name']}\n")
    (installed / "entry_points.txt").write_text(f"[{group}]\nguess = {points['guess']}\n")
    shutil.copy(examples / "plugin/guess.py", folder)
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=":")
    done = processes.portfolio("solve", examples / "party.cnf", "--strategy", "guess:bias=0.6")
    assert (done.returncode, "c winner: guess" in done.stdout) == (10, True)
