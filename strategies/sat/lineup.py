"""The complete procedures for clauses, as strategies."""

from portfolio.strategies import priors
from portfolio.strategies.contract import Form, Options, Strategy
from portfolio.strategies.deferred import Deferred
from portfolio.strategies.sat.cdcl.options import CdclOptions
from portfolio.strategies.sat.options import DavisPutnamOptions, DpllOptions

DPLL = Strategy(
    name="dpll",
    summary="backtracking with unit propagation, pure literals and look-ahead",
    takes=Form.CLAUSES,
    options=DpllOptions,
    start=Deferred("sat.dpll.search", "Dpll"),
    complete=True,
    enumerates=True,
    optimises=True,
    proves=True,
    measures_tree=True,
    promise=priors.of_look_ahead,
)
DAVIS_PUTNAM = Strategy(
    name="davis-putnam",
    summary="eliminates variables by resolution, in buckets",
    takes=Form.CLAUSES,
    options=DavisPutnamOptions,
    start=Deferred("sat.davis_putnam", "DavisPutnam"),
    complete=True,
    proves=True,
)
CDCL = Strategy(
    name="cdcl",
    summary="conflict-driven clause learning, with simplification during search",
    takes=Form.CLAUSES,
    options=CdclOptions,
    start=Deferred("sat.cdcl.strategy", "Cdcl"),
    complete=True,
    enumerates=True,
    optimises=True,
    proves=True,
    cooperates=True,
    promise=priors.of_learning,
    variations=(
        {"mode": "stable", "phase": False, "shuffle": True},
        {"mode": "focused", "shuffle": True},
        {"shuffle": True, "phase": False, "eliminate": False},
        {"shuffle": True, "mode": "stable", "luby_unit": 128},
    ),
)
CORE_GUIDED = Strategy(
    name="core-guided",
    summary="raises the bound on a sum of Booleans by unsatisfiable cores, as MaxSAT solvers do",
    takes=Form.NETWORK,
    options=Options,
    start=Deferred("sat.cores.strategy", "CoreGuided"),
    complete=True,
    optimises=True,
    promise=priors.of_cores,
)
