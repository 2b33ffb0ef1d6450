"""The Python client of the daemon."""

import os
import ssl
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypedDict, Unpack

from portfolio.calls.awaiting import in_this_loop, in_thread
from portfolio.daemon import places
from portfolio.daemon.exchange import CONNECT_SECONDS, Endpoint, Exchange
from portfolio.errors import UsageError
from portfolio.formats.dimacs import writer as dimacs
from portfolio.formats.native import writer as native
from portfolio.formats.source import decode_loosely
from portfolio.model import is_auxiliary
from portfolio.model.constants import whole
from portfolio.questions import (
    Answers,
    Solvable,
    as_problem,
    assuming,
    conflict_of,
    names_of,
    with_names,
)
from portfolio.race.request.hint import Hinting, as_hint
from portfolio.race.request.request import Text
from portfolio.result import Conflict, Result
from portfolio.strategies.problem.formula import Formula
from portfolio.strategies.problem.network import Problem

Json = dict[str, Any]


class JobSettings(TypedDict, total=False):
    format: str | None
    strict: bool
    colors: int | None
    strategies: Iterable[str] | None
    config: str | None
    encoding: str | None
    cores: int | None
    timeout: float | None
    memory: int | None
    seed: int | None
    deterministic: bool
    assumptions: Iterable[Any] | None
    gap: float | None
    stall: float | None
    hint: Hinting | None
    all: bool
    solutions: int | None
    count: bool
    over: Any
    within: int | None
    priority: int
    idempotency_key: str | None
    name: str | None


class Client:
    """Sends problems to a daemon, which `portfolio serve` starts.

    A problem is whatever `portfolio.solve` takes, or its text in any format. Each method has a
    twin for asyncio and trio, whose name ends in `_async`. Each call has a connection of its own,
    so threads and tasks may share a client.
    """

    def __init__(
        self,
        address: str | os.PathLike[str] | tuple[str, int] | None = None,
        *,
        token: str | None = None,
        tls: ssl.SSLContext | None = None,
        connect_timeout: float | None = CONNECT_SECONDS,
        call_timeout: float | None = None,
    ) -> None:
        """The address is a Unix socket's path, or a host and a port.

        The timeouts are seconds, or None for no limit. `call_timeout` covers the whole of a call.
        """
        timeouts = connect_timeout, call_timeout
        if isinstance(address, tuple):
            self._endpoint = Endpoint(address, token or places.read_token(None), tls, *timeouts)
        elif tls is not None:
            raise UsageError("TLS is for TCP, not for a Unix socket")
        else:
            path = places.default_state() / places.SOCKET_NAME if address is None else address
            self._endpoint = Endpoint(Path(path), token, None, *timeouts)

    def solve(self, problem: Solvable | str, **settings: Unpack[JobSettings]) -> Result:
        """As `portfolio.solve`. The job is not stored, and ends if this call does."""
        params, answers = _params(problem, settings)
        return answers.result(_result(self._call("solve", params)))

    async def solve_async(self, problem: Solvable | str, **settings: Unpack[JobSettings]) -> Result:
        """`solve` under asyncio or trio."""
        params, answers = _params(problem, settings)
        return answers.result(_result(await self._call_async("solve", params)))

    def explain(self, problem: Solvable | str, **settings: Unpack[JobSettings]) -> Conflict | None:
        """As `portfolio.explain`."""
        params, conflict_in = _explanation(problem, settings)
        return conflict_in(self._call("solve", params))

    async def explain_async(
        self, problem: Solvable | str, **settings: Unpack[JobSettings]
    ) -> Conflict | None:
        """`explain` under asyncio or trio."""
        params, conflict_in = _explanation(problem, settings)
        return conflict_in(await self._call_async("solve", params))

    def submit(self, problem: Solvable | str, **settings: Unpack[JobSettings]) -> str:
        """Queue a job that outlives this call. Returns the job's id, once it is on disk."""
        return str(self._call("submit", _params(problem, settings)[0])["job"])

    async def submit_async(self, problem: Solvable | str, **settings: Unpack[JobSettings]) -> str:
        """`submit` under asyncio or trio."""
        return str((await self._call_async("submit", _params(problem, settings)[0]))["job"])

    def wait(self, job: str) -> Result:
        """The job's result, once it has ended. It goes on waiting if the daemon restarts."""
        return _result(self._call("wait", {"job": job}))

    async def wait_async(self, job: str) -> Result:
        """`wait` under asyncio or trio."""
        return _result(await self._call_async("wait", {"job": job}))

    def watch(self, job: str, on_event: Callable[[Json], object]) -> Json:
        """Passes on the job's events until it ends, and returns its status."""
        return self._call("watch", {"job": job}, on_event)

    async def watch_async(self, job: str, on_event: Callable[[Json], object]) -> Json:
        """`watch` under asyncio or trio."""
        return await self._call_async("watch", {"job": job}, on_event)

    def status(self, job: str) -> Json:
        """The job's `state`, and its best `objective`, `bound` and `solution` so far."""
        return self._call("status", {"job": job})

    async def status_async(self, job: str) -> Json:
        """`status` under asyncio or trio."""
        return await self._call_async("status", {"job": job})

    def cancel(self, job: str) -> Json:
        """Ends a job, which keeps its best solution so far, and returns its status."""
        return self._call("cancel", {"job": job})

    async def cancel_async(self, job: str) -> Json:
        """`cancel` under asyncio or trio."""
        return await self._call_async("cancel", {"job": job})

    def delete(self, job: str) -> None:
        """Forgets a finished job, and frees its room in the store."""
        self._call("delete", {"job": job})

    async def delete_async(self, job: str) -> None:
        """`delete` under asyncio or trio."""
        await self._call_async("delete", {"job": job})

    def jobs(self) -> list[Json]:
        """The status of each unfinished job, and of those that finished last."""
        return list(self._call("list", {})["jobs"])

    async def jobs_async(self) -> list[Json]:
        """`jobs` under asyncio or trio."""
        return list((await self._call_async("list", {}))["jobs"])

    def health(self) -> Json:
        """The daemon's `status`, which is `ok` or `degraded`, and how busy it is."""
        return self._call("health", {})

    async def health_async(self) -> Json:
        """`health` under asyncio or trio."""
        return await self._call_async("health", {})

    def _call(self, method: str, params: Json, on_event: Callable[[Json], object] = id) -> Json:
        return Exchange(self._endpoint).call(method, params, on_event)

    async def _call_async(
        self, method: str, params: Json, on_event: Callable[[Json], object] = id
    ) -> Json:
        exchange = Exchange(self._endpoint)
        listener = in_this_loop(on_event)
        try:
            return await in_thread(lambda: exchange.call(method, params, listener))
        finally:
            exchange.abandon()


def _result(fields: Json) -> Result:
    """Without the variables that a model added, which the daemon took for the user's."""
    for values in (fields["solution"], fields["best_assignment"], *fields.get("solutions", ())):
        for name in list(filter(is_auxiliary, values or ())):
            del values[name]
    return Result.from_dict(fields)


def _params(problem: Solvable | str, settings: JobSettings) -> tuple[Json, Answers]:
    params: Json = {key: value for key, value in settings.items() if value is not None}
    answers = Answers()
    if "over" in params:
        params["over"] = names_of(params["over"], problem)
    if not isinstance(problem, str):
        problem, assumptions, answers = assuming(problem, params.pop("assumptions", None))
        params |= {} if assumptions is None else {"assumptions": assumptions}
        stated = as_problem(problem)
        if isinstance(stated, Formula) and "over" in params:
            answers = Answers(formula=True)
        problem = _text(stated)
    for key in params.keys() & {"strategies", "assumptions"}:
        given = params[key]
        params[key] = [given] if isinstance(given, str) else list(map(whole, given))
    if "hint" in params:
        given = as_hint(params["hint"]).given
        params["hint"] = decode_loosely(given) if isinstance(given, bytes) else given
    return {key: whole(value) for key, value in params.items()} | {"text": problem}, answers


def _explanation(
    problem: Solvable | str, settings: JobSettings
) -> tuple[Json, Callable[[Json], Conflict | None]]:
    """The parameters, and what makes the conflict of the daemon's answer."""
    named: Problem | Text | str
    if isinstance(problem, str):
        named = text = problem
    else:
        problem, settings["assumptions"], _ = assuming(problem, settings.get("assumptions"))
        if isinstance(named := with_names(problem), Text):
            assert isinstance(named.source, bytes)
            text = decode_loosely(named.source)
            settings |= {"format": named.input.format, "colors": named.input.colors}
        else:
            text = _text(named)
    params, _ = _params(text, settings)
    return params | {"explain": True}, lambda fields: conflict_of(_result(fields), problem, named)


def _text(problem: Problem) -> str:
    return dimacs.write(problem) if isinstance(problem, Formula) else native.write(problem)
