"""A formula in conjunctive normal form."""

from array import array
from collections.abc import Iterable, Iterator
from typing import Self

import msgspec

MAX_VARIABLES = 2**28 - 1  # kernels pack a literal and a few flags into 32 bits
FREE = 2  # in a model, beside 0 and 1: the variable may take either value


class Formula(msgspec.Struct, frozen=True, tag="formula"):
    """Clauses over the variables 1..variables, exactly as they were given.

    A clause may be empty, repeat a literal or hold both signs of a variable.
    """

    variables: int
    clauses: int
    literals: bytes  # native int32 DIMACS literals; a 0 ends each clause

    @classmethod
    def of(cls, clauses: Iterable[Iterable[int]], variables: int = 0) -> Self:
        """Pack clauses of non-zero literals, over at least `variables` variables."""
        literals = array("i")
        count = 0
        for clause in clauses:
            literals.extend(clause)
            literals.append(0)
            count += 1
        return cls(max(variables, max(map(abs, literals), default=0)), count, literals.tobytes())

    def with_units(self, literals: Iterable[int]) -> "Formula":
        """This formula, and a clause for each of the literals."""
        units = Formula.of([literal] for literal in literals)
        return Formula(self.variables, self.clauses + units.clauses, self.literals + units.literals)

    def dimacs(self) -> Iterator[str]:
        """The lines of its DIMACS text."""
        yield f"p cnf {self.variables} {self.clauses}\n"
        for clause in self:
            yield " ".join(map(str, [*clause, "0\n"]))

    def __iter__(self) -> Iterator[list[int]]:
        clause: list[int] = []
        for literal in memoryview(self.literals).cast("i"):
            if literal:
                clause.append(literal)
            else:
                yield clause
                clause = []

    def __repr__(self) -> str:
        return f"<Formula: {self.variables} variables, {self.clauses} clauses>"
