"""Past a limit comes a short refusal, within a cap on memory and on processor time."""

import bz2
import gzip
import json
import lzma
import os
import resource
import sys

import pytest

from portfolio.formats import source
from portfolio.model import limits
from portfolio.strategies.problem import expressions, formula
from tests import processes
from tests.portfolio.formats.xcsp3.forms import instance
from tests.processes import ROOT, portfolio

MEMORY = 2**30
SECONDS = 20  # of processor time; it catches a stall, and none of these needs a quarter of it
LONGEST_MESSAGE = 400
DIGITS = "7" * 3_000_000  # converting them takes over a minute
HUGE = 4_000_000_000


def capped(*arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
        if sys.platform == "linux":  # macOS does not enforce it
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))

    return portfolio(*arguments, preexec_fn=cap)


def assert_refused(done, cause):
    assert (done.returncode, done.stdout) == (1, "")
    assert len(done.stderr) < LONGEST_MESSAGE
    assert cause in done.stderr


def bomb(compress):
    """8 GB of spaces. Each of the formats allows one stream to follow another."""
    return compress(b"p cnf 1 1\n") + compress(b" " * 2**23) * 2**10


def xcsp3(constraints, size=10_000):
    return instance(f'<array id="x" size="[{size}]"> 0..9 </array>', constraints)


def native(*constraints, shape=(10_000,), name="x"):
    variables = {name: {"shape": shape, "domain": "0..9"}}
    return json.dumps({"version": 1, "variables": variables, "constraints": constraints})


def flatzinc(items, size=10_000, name="x"):
    return f"array [1..{size}] of var 0..9: {name}; {items} solve satisfy;"


def flatzinc_json(items, constraints=(), name="a"):
    parts = {"variables": {"x": {"type": "bool"}}, "arrays": {name: {"a": items}}}
    rest = {"constraints": constraints, "output": [], "solve": {"method": "satisfy"}}
    return json.dumps(parts | rest)


def total(items):
    return f"<sum><list> {items} </list><condition> (eq,1) </condition></sum>"


def slide(collect, template):
    return f'<slide circular="true"><list collect="{collect}"> x[] </list>{template}</slide>'


def laughs():
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    return f'<!DOCTYPE instance [<!ENTITY e0 "0 ">{entities}]>' + xcsp3(total("&e12;"))


TERMS, ITEMS, VARIABLES = "50,000,000 terms", "5,000,000 items", "5,000,000 variables"
RANGE = "out of range"
HEAVY = "limit of 2**61 - 1"
WIDE = "weighted_sum(x, x)"

# Each text is made only when its test runs.
PROBLEMS = {
    "flatzinc array": (lambda: flatzinc("", HUGE), VARIABLES),
    "flatzinc name": (lambda: flatzinc("", 10**6, "x" * 10**6), "255 characters"),
    "flatzinc digits": (lambda: flatzinc(f"int: n = {DIGITS};"), RANGE),
    "flatzinc nesting": (lambda: flatzinc("int: n = " + "[" * 10**6), "limit of 100"),
    "flatzinc reuse": (lambda: flatzinc("constraint array_int_maximum(1, x);" * 10**5), TERMS),
    "flatzinc-json name": (lambda: flatzinc_json([], name="a" * 10**6), "255 characters"),
    "flatzinc-json value": (lambda: flatzinc_json([2**62]), RANGE),
    "flatzinc-json nesting": (lambda: flatzinc_json(json.loads("[" * 150 + "]" * 150)), "of 100"),
    "flatzinc-json reuse": (
        lambda: flatzinc_json(["x"] * 10**5, [{"id": "bool_clause", "args": ["a", "a"]}] * 999),
        TERMS,
    ),
    "gzip bomb": (lambda: bomb(gzip.compress), "500 times its size"),
    "bzip2 bomb": (lambda: bomb(bz2.compress), "500 times its size"),
    "xz bomb": (lambda: bomb(lzma.compress), "500 times its size"),
    "dimacs header": (lambda: "p cnf 2000000000 1\n1 0\n", "the limit is 268435455"),
    "dimacs literal": (lambda: "p cnf 1 1\n2000000000 0\n", "past the limit"),
    "dimacs digits": (lambda: f"p cnf 1 1\n{DIGITS} 0\n", "past the limit"),
    "dimacs header digits": (lambda: f"p cnf {DIGITS} 1\n", "expected 'p cnf"),
    "dimacs as a network": (lambda: "p cnf 200000000 1\n1 0\n", VARIABLES),
    "wcnf header": (lambda: f"p wcnf {HUGE} 1 9\n1 1 0\n", "the limit is 5000000"),
    "wcnf literal": (lambda: "h 5000001 0\n", "past the limit of 5000000"),
    "wcnf weights": (lambda: "h 1 0\n" + f"{2**60} 1 0\n" * 2, HEAVY),
    "wcnf digits": (lambda: f"h 1 0\n{DIGITS} 1 0\n", HEAVY),
    "opb header": (lambda: f"* #variable= {HUGE} #constraint= 1\n+1 x1 >= 1;", VARIABLES),
    "opb coefficients": (lambda: f"+{2**60} x1 -{2**60} x2 >= 1;", HEAVY),
    "opb digits": (lambda: f"+1 x1 +{DIGITS} x2 >= 1;", RANGE),
    "opb bound digits": (lambda: f"+1 x1 >= {DIGITS};", RANGE),
    "wbo weights": (lambda: "soft: ;\n" + f"[{2**60}] +1 x1 >= 1;\n" * 2, HEAVY),
    "graph header": (lambda: f"p edge {HUGE} 1\ne 1 2\n", "5,000,000 vertices"),
    "graph vertex": (lambda: f"p edge 2 1\ne 1 {HUGE}\n", "5,000,000 vertices"),
    "graph digits": (lambda: f"p edge {DIGITS} 1\n", "expected a count"),
    "xcsp3 array": (lambda: xcsp3("", HUGE), VARIABLES),
    "xcsp3 matrix": (lambda: xcsp3("", "99999][99999"), VARIABLES),
    "xcsp3 dimensions": (lambda: xcsp3("", "1][" * 500_000 + "1"), "32 dimensions"),
    "xcsp3 array name": (lambda: xcsp3("").replace('"x"', f'"x{DIGITS}"'), "255 characters"),
    "xcsp3 digits": (lambda: xcsp3(total(DIGITS)), RANGE),
    "xcsp3 size digits": (lambda: xcsp3("", DIGITS), RANGE),
    "xcsp3 unknown name": (lambda: xcsp3(total("y" + DIGITS)), "unknown name"),
    "xcsp3 repetition": (lambda: xcsp3(total(f"1x{HUGE}")), ITEMS),
    "xcsp3 list": (lambda: xcsp3(total("x[] " * 10_000)), ITEMS),
    "xcsp3 lists": (lambda: xcsp3(f"<allDifferent>{'x[] ' * 400}</allDifferent>" * 999), TERMS),
    "xcsp3 range": (
        lambda: xcsp3(f"<allDifferent><list>x[]</list><except>0..{HUGE}</except></allDifferent>"),
        ITEMS,
    ),
    "xcsp3 count": (
        lambda: xcsp3(
            "<count><list>x[]</list><values>0..99999</values><condition>(eq,1)</condition></count>"
        ),
        TERMS,
    ),
    "xcsp3 pairs": (
        lambda: xcsp3(f"<allDifferent>{'<list>x[0..1]</list>' * 20_000}</allDifferent>"),
        TERMS,
    ),
    "xcsp3 window": (lambda: xcsp3(slide(HUGE, total("%..."))), TERMS),
    "xcsp3 slide": (lambda: xcsp3(slide(1, total("%0 x[]"))), TERMS),
    "xcsp3 group": (
        lambda: xcsp3(
            f"<group><intension>eq(%0,add(x[]))</intension>{'<args>1</args>' * 9999}</group>"
        ),
        TERMS,
    ),
    "xcsp3 parameter": (lambda: xcsp3(f"<group>{total(f'%{HUGE}')}<args>1</args></group>"), ITEMS),
    "xcsp3 table": (
        lambda: xcsp3(
            f"<extension><list>x[]</list><supports>{'(0)' * 10_001}</supports></extension>"
        ),
        "100,000,000 cells",
    ),
    "xcsp3 depth": (lambda: xcsp3(total("neg(" * 10**6 + "1" + ")" * 10**6)), "limit of 200"),
    "xcsp3 negations": (
        lambda: xcsp3("<not>" * 9999 + total("x[0]") + "</not>" * 9999),
        "limit of 200",
    ),
    "xcsp3 negated circuit": (lambda: xcsp3("<not><circuit>x[]</circuit></not>", 20_000), TERMS),
    "xcsp3 least load": (
        lambda: xcsp3(
            "<cumulative><origins>x[]</origins><lengths>x[]</lengths><heights>x[]</heights>"
            "<condition>(ge,1)</condition></cumulative>"
        ),
        TERMS,
    ),
    "xcsp3 any letter": (
        lambda: xcsp3(
            "<regular><list>x[]</list><transitions>(a,*,a)</transitions>"
            "<start>a</start><final>a</final></regular>"
        ).replace("0..9", f"0..{HUGE}"),
        ITEMS,
    ),
    "xml depth": (lambda: xcsp3("<a>" * 300_000 + "</a>" * 300_000), "not supported"),
    "xml entities": (laughs, "entities are not supported"),
    "json array": (lambda: native(shape=[HUGE]), VARIABLES),
    "json dimensions": (lambda: native(shape=[1] * 33), "length <= 32"),
    "json array name": (lambda: native(name="x" * 256), "255 characters"),
    "json digits": (lambda: native().replace("10000", DIGITS), "too many digits"),
    "json digits in text": (lambda: native(f"x[0] < {DIGITS}"), RANGE),
    "json unknown name": (lambda: native(f"y{DIGITS}"), "unknown variable"),
    "json list": (lambda: native(f"sum({'x,' * 999}x) == 1"), ITEMS),
    "json lists": (lambda: native({"type": "lex", "rows": ["x"] * 9999}), TERMS),
    "json slices": (lambda: native(f"sum({'x[0..9998],' * 9999}1) == 1"), TERMS),
    "json slide": (
        lambda: native({"type": "slide", "items": "x", "window": ["a"], "constraint": WIDE + ">a"}),
        TERMS,
    ),
    "json depth": (lambda: native("1 // (" * 999 + "x[0]" + ")" * 999 + " == 1"), "limit of 200"),
    "json nesting": (lambda: "[" * 10**6, "nested too deeply"),
}
SOLUTIONS = {
    "model digits": ("p cnf 1 0\n", f"v {DIGITS} 0\n", "expected a literal"),
    "few values": ("p cnf 200000000 0\n", '{"1": true, "9": true}', "2 is given no value"),
    "json digits": ("p edge 1 0\n", f'{{"v1": {DIGITS}}}', "too many digits"),
    "table digits": ("p edge 1 0\n", f"v1 = {DIGITS}", "is not a value"),
    "table spaces": ("p edge 1 0\n", f"v1{' ' * 10**6}1", "expected lines like"),
    "cells": (
        "p edge 1 0\n",
        f"<instantiation><list>v[0..{HUGE}]</list><values/></instantiation>",
        ITEMS,
    ),
    "repetition": (
        "p edge 1 0\n",
        f"<instantiation><list/><values>1x{HUGE}</values></instantiation>",
        ITEMS,
    ),
}
CONFIGS = {
    "digits": (f"version = {DIGITS}", "too many digits"),
    "dotted key": ("a." * 10**5 + "a = 1", "4,000 characters"),
    "nesting": ("a = " + "[\n" * 10**5, "nested too deeply"),
}


@pytest.fixture
def saved(tmp_path):
    def saved(data, name="problem"):
        (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return tmp_path / name

    return saved


@pytest.mark.parametrize("case", PROBLEMS)
def test_a_problem(case, saved):
    make, cause = PROBLEMS[case]
    assert_refused(capped("convert", saved(make()), "-", "--to", "json"), cause)


@pytest.mark.parametrize("case", SOLUTIONS)
def test_a_solution(case, saved):
    problem, solution, cause = SOLUTIONS[case]
    assert_refused(capped("check", saved(problem), saved(solution, "solution")), cause)


@pytest.mark.parametrize("line", [f"{HUGE} 0", f"a -{HUGE} 0", f"a {DIGITS} 0"], ids=len)
def test_incremental_cnf(line, saved):
    assert_refused(capped("solve", saved(f"p inccnf\n{line}\n")), "past the limit")


@pytest.mark.parametrize("case", CONFIGS)
def test_a_config(case, saved):
    text, cause = CONFIGS[case]
    assert_refused(capped("solve", saved("p cnf 0 0"), "--config", saved(text, "config")), cause)


def test_a_log_with_a_long_number(saved):
    assert_refused(capped("analyze", saved(f'{{"schema": {DIGITS}}}\n')), "no races")


def test_a_large_file_is_refused_unread(saved):
    os.truncate(path := saved(""), source.MAX_BYTES + 1)  # a hole, which takes no room on disk
    assert_refused(capped("solve", path), "limit of 4096 MB")


@pytest.mark.parametrize(
    "doctype",
    [
        '<!DOCTYPE instance SYSTEM "{}">',
        '<!DOCTYPE instance [<!ENTITY e SYSTEM "{}">]>',
        '<!DOCTYPE instance [<!ENTITY % p SYSTEM "{}"> %p;]>',
    ],
)
def test_an_external_entity_is_never_opened(doctype, saved, tmp_path):
    os.mkfifo(pipe := tmp_path / "entity")  # opening it would block for ever
    path = saved(doctype.format(pipe.as_uri()) + xcsp3(total("&e;"), 1))
    assert_refused(capped("convert", path, "-", "--to", "json"), "entities are not supported")


def test_a_promised_count_reserves_nothing(saved):
    for text in (f"p cnf 1 {HUGE}\n1 0\n", f"p edge 2 {HUGE}\ne 1 2\n"):
        done = capped("convert", saved(text), "-", "--to", "json")
        assert (done.returncode, "may be cut short" in done.stderr) == (0, True)


def test_the_manual_states_each_limit():
    page = (ROOT / "docs/limits.md").read_text(encoding="utf-8")
    figures = [getattr(limits, name) for name in dir(limits) if name.startswith("MAX_")]
    figures += [formula.MAX_VARIABLES, expressions.MAX_DEPTH, source.MAX_RATIO]
    assert [n for n in figures if n != limits.MAX_VALUE and f" {n:,} " not in page] == []


@pytest.mark.parametrize(
    ("text", "place"),
    [
        (
            'var 0..9999999999: x; % constraint\nconstraint int_ne(x, 7) :: "constraint";\n'
            "var 0..4611686018427387903: y;\nconstraint\nint_times(x, x, y);\nsolve satisfy;",
            "line 4",
        ),
        (
            '<instance><variables><var id="x"> 0..9999999999 </var></variables><constraints>\n'
            "<group><intension> ge(mul(%0,%0),pow(x,%1)) </intension>\n"
            "<args> 1 0 </args>\n<args> x 3 </args></group></constraints></instance>",
            "line 4",
        ),
        (
            '{"version": 1, "variables": {"x": "0..9999999999", "y": "0..9999999999"},'
            '"constraints": ["x > 1 and y > 1", "x * x == y * y"]}',
            "constraints[1]",
        ),
    ],
    ids=["flatzinc", "xcsp3", "json"],
)
def test_a_refusal_for_overflow_names_the_constraint_and_its_place(text, place):
    done = processes.portfolio("solve", "-", stdin=text)
    assert (done.returncode, f"<stdin>, {place}: constraint " in done.stderr) == (1, True)
    assert "(Intension on " in done.stderr
