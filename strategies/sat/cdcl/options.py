"""The settings of `cdcl`."""

from typing import Annotated, Literal

from msgspec import Meta

from portfolio.strategies.contract import Options

LONGEST = 10**9  # conflicts


class CdclOptions(Options, frozen=True, kw_only=True):
    mode: Annotated[
        Literal["alternate", "focused", "stable"],
        Meta(description="focused (queue, quick restarts), stable (heap, slow ones), or in turns"),
    ] = "alternate"
    mode_interval: Annotated[
        int, Meta(ge=1, le=LONGEST, description="conflicts in the first focused turn")
    ] = 1000
    decay: Annotated[
        float, Meta(ge=0.5, le=1, description="what a conflict leaves of each activity")
    ] = 0.95
    phase: Annotated[bool, Meta(description="the value that a variable is given first")] = True
    shuffle: Annotated[bool, Meta(description="let the seed order the variables at first")] = False
    restarts: Annotated[bool, Meta(description="restart the search")] = True
    restart_margin: Annotated[
        float, Meta(ge=0, le=10, description="how far recent glue must pass its mean to restart")
    ] = 0.1
    luby_unit: Annotated[
        int, Meta(ge=1, le=LONGEST, description="conflicts in the shortest stable run")
    ] = 1024
    minimise: Annotated[bool, Meta(description="drop implied literals of learnt clauses")] = True
    shrink: Annotated[bool, Meta(description="learn one literal a level where possible")] = True
    bump_reasons: Annotated[bool, Meta(description="bump the learnt literals' reasons")] = True
    reduce: Annotated[bool, Meta(description="delete learnt clauses")] = True
    reduce_interval: Annotated[
        int, Meta(ge=1, le=LONGEST, description="conflicts before the first reduction")
    ] = 400
    share_glue: Annotated[
        int, Meta(ge=0, le=255, description="the highest glue of a clause that others are told")
    ] = 20
    target: Annotated[bool, Meta(description="follow target phases in the stable mode")] = True
    rephase: Annotated[bool, Meta(description="reset the phases now and then")] = True
    rephase_interval: Annotated[
        int, Meta(ge=1, le=LONGEST, description="conflicts before the first rephasing")
    ] = 1000
    walk: Annotated[bool, Meta(description="rephase by local search too")] = True
    simplify_interval: Annotated[
        int, Meta(ge=0, le=LONGEST, description="conflicts before the first simplification")
    ] = 1000
    congruence: Annotated[bool, Meta(description="merge gates with equivalent inputs")] = True
    sweep: Annotated[bool, Meta(description="prove equivalences with a small solver")] = True
    substitute: Annotated[bool, Meta(description="substitute equivalent literals")] = True
    probe: Annotated[bool, Meta(description="probe for failed literals")] = True
    vivify: Annotated[bool, Meta(description="shorten clauses by propagation")] = True
    subsume: Annotated[bool, Meta(description="remove and shorten clauses by subsumption")] = True
    eliminate: Annotated[bool, Meta(description="eliminate variables by resolution")] = True
    gates: Annotated[bool, Meta(description="use gates to need fewer resolvents")] = True
    add_variables: Annotated[bool, Meta(description="factor clauses by new variables")] = True
