"""Puts the news of a network's searches into the terms of its encoding, and back."""

import zlib

from msgspec.structs import replace

from portfolio.strategies.contract import News
from portfolio.strategies.encode.encoding import Encoding
from portfolio.strategies.problem.formula import FREE
from portfolio.strategies.problem.network import Values


class Interpreter:
    def __init__(self, encoding: Encoding) -> None:
        self._encoding = encoding
        self._checksum = zlib.crc32(encoding.formula.literals)

    def outward(self, news: News) -> News:
        return replace(news, encoding=self._checksum)

    def inward(self, news: News) -> News:
        understood = news if news.encoding == self._checksum else News()
        return replace(understood, solution=self._phases(news.solution), bound=news.bound)

    def _phases(self, values: Values | None) -> bytes | None:
        if values is None:
            return None
        phases = bytearray([FREE]) * sum(layout.width for layout in self._encoding.stated)
        for layout, value in zip(self._encoding.stated, values, strict=True):
            if value in layout.domain:
                phases[layout.first - 1 : layout.first - 1 + layout.width] = layout.encode(value)
        return bytes(phases)
