"""Inputs for a fuzz test: valid samples with a few edits, strings of their words, and raw bytes."""

import os
import random
import re

import hypothesis
import pytest
from hypothesis import strategies as st

CASES = int(os.environ.get("PORTFOLIO_FUZZ_CASES", "200"))
SEED = int(os.environ.get("PORTFOLIO_FUZZ_SEED", "0"))

# Flattening raises the limit, which Hypothesis remarks on.
MAY_FLATTEN = pytest.mark.filterwarnings("ignore:The recursion limit will not be reset")

WORD = re.compile(rb"-?[0-9]+|[A-Za-z_]+|\s+|.", re.DOTALL)
NUMBER = re.compile(rb"-?[0-9]+")
EDGES = [2**bits + off for bits in (6, 8, 16, 31, 32, 62, 63, 64) for off in (-1, 0)]
NUMBERS = [b"%d" % n for n in (*range(-3, 10), *range(5), *EDGES, *(-edge for edge in EDGES))]
ODDITIES = [
    *(b"", b"\0", b"\r", b"\x1a", b"\xff", b"\xef\xbb\xbf", b"\xed\xa0\x80", b"\\ud800", b"*"),
    *(b"1e999", b"0.5", b"NaN", b"null", b"true", b"[]", b"{}", b'""', b"..", b"9" * 5000),
    *(b"[" * 2000, *map(str.encode, "é²\u0663\u00a0\u2028")),
]


def fuzzed(inputs):
    """Runs a test on CASES inputs, which are the same for the same SEED."""
    settings = hypothesis.settings(
        max_examples=CASES,
        database=None,
        deadline=None,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    return lambda test: hypothesis.seed(SEED)(settings(hypothesis.given(data=inputs)(test)))


def near(samples):
    """Most of these are invalid."""
    mutants, vocabulary = _mutants(samples, [1, 1, 1, 2, 2, 3, 6], lambda text: True)
    babble = st.lists(st.sampled_from(vocabulary + ODDITIES), max_size=30).map(b"".join)
    kinds = [mutants] * 8 + [babble, st.binary(max_size=100)]
    return st.sampled_from(kinds).flatmap(lambda kind: kind)


def valid_near(samples, is_valid):
    """An edit is kept only if the text stays valid, so that many can add up."""
    return _mutants(samples, [4, 8, 16], is_valid)[0]


def _mutants(samples, edit_counts, keeps):
    samples = [sample.encode() if isinstance(sample, str) else sample for sample in samples]
    vocabulary = sorted({word for sample in samples for word in WORD.findall(sample)})

    # Hypothesis favours small numbers, so the places of the edits come from a plain generator.
    def mutant(seed, edits):
        rng = random.Random(seed)
        words = WORD.findall(rng.choice(samples))
        for edit in rng.choices(list(EDITS), list(EDITS.values()), k=edits):
            edit(edited := words.copy(), vocabulary, rng)
            if edited and keeps(b"".join(edited)):
                words = edited
        return b"".join(words)

    # `map`, since a failure would show the arguments of `builds` in place of the text.
    choices = st.tuples(st.integers(0, 2**64), st.sampled_from(edit_counts))
    return choices.map(lambda choice: mutant(*choice)), vocabulary


def _renumber(words, _vocabulary, rng):
    if places := [at for at, word in enumerate(words) if NUMBER.fullmatch(word)]:
        words[rng.choice(places)] = rng.choice(NUMBERS)


def _rename(words, vocabulary, rng):
    """A name for one of about its length, which is often of its kind."""
    if places := [at for at, word in enumerate(words) if word.isalpha()]:
        at = rng.choice(places)
        alike = [w for w in vocabulary if w.isalpha() and abs(len(w) - len(words[at])) <= 1]
        words[at] = rng.choice(alike or vocabulary)


def _span(words, rng):
    start = rng.randrange(len(words))
    return slice(start, start + rng.choice([1, 2, 2, 3, 4, 5, 8, 20]))


def _delete(words, _vocabulary, rng):
    del words[_span(words, rng)]


def _repeat(words, _vocabulary, rng):
    words[_span(words, rng)] *= 2


def _replace(words, vocabulary, rng):
    words[rng.randrange(len(words))] = rng.choice(rng.choice([vocabulary, ODDITIES]))


def _corrupt(words, _vocabulary, rng):
    words.insert(rng.randrange(len(words)), rng.randbytes(1))


def _cut(words, _vocabulary, rng):
    del words[rng.randrange(len(words)) :]


# With their weights. The first two often leave a text valid, so that it reaches the kernels.
EDITS = {_renumber: 10, _rename: 3, _delete: 3, _repeat: 3, _replace: 4, _corrupt: 1, _cut: 1}
