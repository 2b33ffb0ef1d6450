"""The command line of each solver that the benchmarks run."""

import sys
from importlib.util import find_spec
from pathlib import Path

PORTFOLIO = [sys.executable, "-P", "-m", "portfolio"]
PYSAT = {"kissat": "kissat404", "cadical": "cadical300", "minisat": "minisat22"}
PEERS = (*PYSAT, "kissat-command", "ace", "choco", "cp-sat", "gecode")
WRAPPER = [sys.executable, "-P", str(Path(__file__).with_name("wrapper.py"))]


def command(solver: str, instance: Path, cores: int, seed: int = 0) -> list[str]:
    """A peer's name, `config=NAME` for a race, or a strategy as `--strategy` takes it.

    Of the peers, only `kissat-command`, the `kissat` on the path, takes the seed.
    """
    path = str(instance)
    if solver == "kissat-command":
        return ["kissat", "--quiet", f"--seed={seed}", path]
    if solver in PYSAT:
        return [*WRAPPER, PYSAT[solver], path]
    if solver == "cp-sat":
        return [*WRAPPER, solver, path, str(cores)]
    if solver == "ace":
        return ["java", "-jar", jar("ACE"), path, "-npc"]
    if solver == "choco":
        return ["java", "-jar", jar("choco"), path, "-f", "-p", str(cores)]
    if solver == "gecode":
        return ["fzn-gecode", "-p", str(cores), path]
    ours = [*PORTFOLIO, "solve", path, "--quiet", f"--seed={seed}"]
    if solver.startswith("config="):
        return [*ours, f"--{solver}", f"--cores={cores}"]
    return [*ours, "--strategy", solver, "--cores=1"]


def jar(prefix: str) -> str:
    """Found without importing pycsp3, which would start to compile a model."""
    spec = find_spec("pycsp3")
    if spec is None or spec.origin is None:
        raise SystemExit("the peers are missing: pip install '.[peers]'")
    return str(next(Path(spec.origin).parent.glob(f"solvers/*/{prefix}*.jar")))
