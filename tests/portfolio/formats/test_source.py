"""Every reader takes files as people save them, or names the cause. A new reader is one row."""

import bz2
import codecs
import gzip
import io
import lzma
import tarfile
import unicodedata
import zipfile
from collections.abc import Callable
from typing import NamedTuple

import msgspec
import pytest

from portfolio import InputError
from portfolio.analysis.entries import Reader
from portfolio.formats import registry, source
from portfolio.formats.dimacs import queries
from portfolio.formats.loading import read_problem, read_solution, read_text
from portfolio.formats.reading import Reading
from portfolio.race.request.config import lineup
from tests.logs import solo
from tests.processes import portfolio

CNF = "c déjà vu\np cnf 3 2\n1 -2 0\n2 3 0\n"
GRAPH = "c déjà vu\np edge 3 2\ne 1 2\ne 2 3\n"
XML = """<instance format="XCSP3" type="CSP"> <!-- déjà vu -->
<variables> <var id="café"> 0..2 </var> <array id="b" size="[1]"> 0..2 </array> </variables>
<constraints> <intension> lt(café,b[0]) </intension> </constraints>
</instance>
"""
JSON = """{"version": 1,
"variables": {"café": "0..2", "b": [0, 1, 2]},
"constraints": ["café<b"]}
"""
FLATZINC = """% déjà vu
var 0..2: a :: output_var;
array [1..1] of var 0..2: b :: output_array([1..1]);
constraint int_lin_le([1, -1], [a, b[1]], -1);
solve satisfy;
"""
FLATZINC_JSON = """{"version": "1.0",
"variables": {"a": {"type": "int", "domain": [[0, 2]]}}, "arrays": {},
"constraints": [{"id": "int_lt", "args": ["a", 2]}],
"output": ["a"], "solve": {"method": "satisfy"}}
"""
VALUES = '{"café": 1,\n"b": 2}\n'
TOML = '# déjà vu\n[[members]]\nstrategy = "mac"\nname = "café"\n'
LOG = "\n".join(solo("a", "café", 1)).replace("\\u00e9", "é") + "\n"
INSTANTIATION = "c déjà vu\nv <instantiation> <list> café b </list>\nv <values> 1 2 </values>\n"


def problem(path):
    return read_problem(path, Reading(strict=True))


def fields(path):
    return msgspec.structs.astuple(problem(path))


def asked(path):
    reading = Reading(strict=True)
    return queries.read(read_text(path, reading), reading)


def solution_to(text):
    solved = registry.choose(text.encode(), Reading(), None).read(text.encode(), Reading())
    return lambda path: read_solution(str(path), solved, Reading())


def config(path):
    return [(member.name, member.options) for member in lineup(path, []).members]


def log(path):
    reader = Reader()
    events = [repr(event) for _, event in reader.read([str(path)])]
    if reader.warnings:
        raise InputError(*reader.warnings)
    return events, reader.skipped


class Sample(NamedTuple):
    read: Callable
    text: str  # with "déjà vu" in a comment and "café" as a name, where the format allows them
    shows: str  # in the repr of what is read


SAMPLES = {
    "dimacs": Sample(fields, CNF, "(3, 2, b'"),
    "wcnf": Sample(fields, "c déjà vu\nh 1 -2 0\n3 2 0\n", "'x2'"),
    "opb": Sample(fields, "* déjà vu\nmin: 2 x1 ;\n+1 x1 +1 ~x2 >= 1 ;\n", "'x2'"),
    "wbo": Sample(fields, "* déjà vu\nsoft: 6 ;\n[2] +1 x1 +1 x2 >= 1 ;\n", "'x2'"),
    "icnf": Sample(asked, "c déjà vu\np inccnf\n1 2 0\na -1 0\n-2 0\na -1 2 0\n", "[-1, 2]"),
    "graph": Sample(fields, GRAPH, "'v3'"),
    "xcsp3": Sample(fields, XML, "'café'"),
    "json": Sample(fields, JSON, "'café'"),
    "flatzinc": Sample(fields, FLATZINC, "'b[1]'"),
    "flatzinc-json": Sample(fields, FLATZINC_JSON, "'a'"),
    "config": Sample(config, TOML, "'café'"),
    "log": Sample(log, LOG, "'café'"),
    "model": Sample(solution_to(CNF), "c déjà vu\ns SATISFIABLE\nv 1 -2\nv 3 0\n", r"\x01\x00\x01"),
    "table": Sample(solution_to(JSON), "café = 1\nb    = 2\n\nstatus: déjà vu\n", "(1, 2)"),
    "values": Sample(solution_to(JSON), VALUES, "(1, 2)"),
    "output": Sample(solution_to(FLATZINC), "% déjà vu\na = 1;\nb = [2];\n----------\n", "(1, 2)"),
    "instantiation": Sample(solution_to(JSON), INSTANTIATION + "v </instantiation>\n", "(1, 2)"),
}


def encoded(encoding, mark=b""):
    return lambda text: mark + text.encode(encoding)


def replaced(old, new):
    return lambda text: text.replace(old, new).encode()


def in_windows(text):
    return text.replace("\n", "\r\n").encode("utf-16")


def tarred(text):
    with tarfile.open(fileobj=(whole := io.BytesIO()), mode="w:gz") as archive:
        member = tarfile.TarInfo("file")
        member.size = len(text.encode())
        archive.addfile(member, io.BytesIO(text.encode()))
    return whole.getvalue()


def zipped(text):
    with zipfile.ZipFile(whole := io.BytesIO(), "w") as archive:
        archive.writestr("file", text)
    return whole.getvalue()


HARMLESS = {
    **{name: encoded(name) for name in ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")},
    "marked utf-8": encoded("utf-8-sig"),
    "twice marked utf-8": encoded("utf-8-sig", codecs.BOM_UTF8),
    "marked utf-16-le": encoded("utf-16-le", codecs.BOM_UTF16_LE),
    "marked utf-16-be": encoded("utf-16-be", codecs.BOM_UTF16_BE),
    "marked utf-32-le": encoded("utf-32-le", codecs.BOM_UTF32_LE),
    "marked utf-32-be": encoded("utf-32-be", codecs.BOM_UTF32_BE),
    "crlf": replaced("\n", "\r\n"),
    "cr": replaced("\n", "\r"),
    "crlf converted twice": replaced("\n", "\r\r\n"),
    "mixed line ends": lambda text: text.replace("\n", "\r\n", 1).encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "ctrl-z": lambda text: text.encode() + b"\x1a",
    "blank lines": lambda text: ("\n \n" + text.replace("\n", "\n\n\t\n")).encode(),
    "trailing spaces": replaced("\n", " \t\n"),
    "indentation": lambda text: ("  " + text.replace("\n", "\n\t ")).encode(),
    "tabs": replaced(" ", "\t"),
    "gzip": lambda text: gzip.compress(in_windows(text)),
    "bzip2": lambda text: bz2.compress(in_windows(text)),
    "xz": lambda text: lzma.compress(in_windows(text), preset=0),
    "lzma": lambda text: lzma.compress(in_windows(text), lzma.FORMAT_ALONE, preset=0),
}
REFUSED = {
    "a zip file": zipped,
    "a tar file": tarred,
    "compressed twice": lambda text: gzip.compress(gzip.compress(text.encode())),
    "cut short": lambda text: gzip.compress(text.encode())[:-9],
}
CODE_PAGES = {"cp1252": "café", "mac-roman": "café", "cp1251": "кафе", "cp932": "喫茶"}

each_sample = pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)


def samples_with(word):
    chosen = {name: sample for name, sample in SAMPLES.items() if word in sample.text}
    return pytest.mark.parametrize("sample", chosen.values(), ids=chosen)


@pytest.fixture
def saved(tmp_path):
    def saved(data, name="file"):
        (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return tmp_path / name

    return saved


def test_every_format_has_a_sample():
    assert SAMPLES.keys() >= registry.FORMATS.keys()


@each_sample
@pytest.mark.parametrize("variant", HARMLESS)
def test_a_variant_reads_as_the_clean_file(sample, variant, saved):
    clean = sample.read(saved(sample.text))
    assert sample.shows in repr(clean)
    assert sample.read(saved(HARMLESS[variant](sample.text))) == clean


@each_sample
@pytest.mark.parametrize("name", ["a.cnf", "a.json", "a.XML", "a.gz", "mon été (2).txt", " a "])
def test_the_name_of_the_file_does_not_matter(sample, name, saved):
    assert sample.read(saved(sample.text, name)) == sample.read(saved(sample.text))


@each_sample
@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(sample, cause, saved):
    with pytest.raises(InputError, match=cause):
        sample.read(saved(REFUSED[cause](sample.text)))


@samples_with("déjà vu")
@pytest.mark.parametrize("page", CODE_PAGES)
def test_a_comment_may_be_in_any_code_page(sample, page, saved):
    data = sample.text.encode().replace("déjà vu".encode(), CODE_PAGES[page].encode(page))
    assert sample.read(saved(data)) == sample.read(saved(sample.text))


@samples_with("café")
@pytest.mark.parametrize("page", CODE_PAGES)
def test_the_code_page_of_a_name_is_not_guessed(sample, page, saved):
    data = sample.text.encode().replace("café".encode(), CODE_PAGES[page].encode(page))
    with pytest.raises(InputError, match="not UTF-8"):
        sample.read(saved(data))


@samples_with("café")
def test_an_accent_may_be_a_character_of_its_own(sample, saved):
    read = sample.read(saved(unicodedata.normalize("NFD", sample.text)))
    assert unicodedata.normalize("NFC", repr(read)) == repr(sample.read(saved(sample.text)))


@pytest.mark.parametrize(("page", "name"), CODE_PAGES.items())
@pytest.mark.parametrize("resaved", [None, "utf-8", "utf-16"])
def test_xml_may_declare_its_code_page(page, name, resaved, saved):
    text = XML.replace("déjà vu", "").replace("café", name)
    data = f'<?xml version="1.0" encoding="{page}"?>\n{text}'.encode(resaved or page)
    assert problem(saved(data)).variables[0].name == name


@pytest.mark.parametrize("declared", ["UTF-8", "UTF-16", "zlib", "unicode_escape", "nonsense"])
def test_a_false_declaration_is_not_believed(declared, saved):
    data = f'<?xml version="1.0" encoding="{declared}"?>\n{XML}'.encode("cp1252")
    with pytest.raises(InputError, match="not UTF-8"):
        problem(saved(data))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("// mine\n" + JSON, "line 1: .*JSON has no comments"),
        ("\n/* my\nown */ " + JSON, "line 2: .*JSON has no comments"),
        ("# mine\n" + JSON, "line 1: .*JSON has no comments"),
        (JSON.replace(",\n", ", // mine\n"), "line 1: .*JSON has no comments"),
        (JSON.replace("2]", "2,]"), "line 2: .*comma"),
        (JSON.replace('"b"', "\u201cb\u201d"), "line 2: .*straight double quotes"),
        (JSON.replace("<", "\t<"), "line 3: .*holds a tab"),
        ("{\\rtf1\\ansi p cnf 1 1}", r"\(rich text\); save it as plain text"),
    ],
)
def test_habits_from_elsewhere_are_named(text, message, saved):
    with pytest.raises(InputError, match=message):
        problem(saved(text))


@pytest.mark.parametrize("name", ["json", "flatzinc-json", "values"])
@pytest.mark.parametrize("half", [r"\ud83d", r"\uDE00", r"\ude00\ud83d", r"\ud83d\\ude00"])
def test_half_a_character_is_refused_with_its_line(name, half, saved):
    sample = SAMPLES[name]
    with pytest.raises(InputError, match=rf"line 2: \{half[:6]} is only half of a character"):
        sample.read(saved(sample.text.replace('\n"', f'\n"{half}', 1)))


@pytest.mark.parametrize(("escape", "name"), [(r"\ud83d\uDE00", "😀"), (r"\\ud83d", r"\ud83d")])
def test_a_name_may_hold_an_escape(escape, name, saved):
    text = f'{{"version": 1, "variables": {{"{escape}": [1]}}}}'
    assert problem(saved(text)).variables[0].name == name


def test_a_stream_may_trickle():
    class Trickle(io.RawIOBase):
        rest = io.BytesIO(gzip.compress(in_windows(LOG)))

        def readable(self):
            return True

        def readinto(self, buffer):
            return self.rest.readinto(memoryview(buffer)[:1])

    with source.open_text(io.BufferedReader(Trickle()), Reading()) as text:
        assert text.read() == LOG


def test_the_command_takes_such_files_from_end_to_end(saved):
    path, line_up = saved(in_windows(JSON), "mon été.cnf"), saved(in_windows(TOML), "my config")
    answer = portfolio("solve", path, "--config", line_up, encoding="utf-8").stdout
    assert portfolio("check", path, saved(in_windows(answer), "an answer")).stdout == "valid\n"
