"""Sharing independent pieces of work among processes, here or on a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from workflow.errors import BadInput, PluginFailed

Work = TypeVar("Work")
Result = TypeVar("Result")

_CLUSTER: ContextVar[str | None] = ContextVar("cluster", default=None)
_WAITING_FOR_EACH_WORKER = 2


@contextmanager
def on_cluster(address: str | None) -> Iterator[None]:
    """Inside the block, shared work goes to the Dask scheduler at this address, if one is given."""
    token = _CLUSTER.set(address or _CLUSTER.get())
    try:
        yield
    finally:
        _CLUSTER.reset(token)


def is_shared(jobs: int) -> bool:
    """Whether `share_work` would use other processes."""
    return jobs > 1 or _CLUSTER.get() is not None


def share_work(
    function: Callable[[Work], Result], work: Iterable[Work], jobs: int, plugin: str | None = None
) -> Iterator[Result]:
    """Each result, in order. Only a little work is read ahead, so memory stays flat.

    The function and the work must pickle. A cluster may run a piece twice, so it must store
    nothing. If the work is a `plugin`'s, a worker that dies is reported as that plug-in's failure.
    """
    if not is_shared(jobs):
        yield from map(function, work)
        return
    try:
        yield from _in_order(function, work, jobs)
    except BrokenExecutor as death:
        raise (PluginFailed(plugin, str(death)) if plugin else BadInput(str(death))) from None


def _in_order(
    function: Callable[[Work], Result], work: Iterable[Work], jobs: int
) -> Iterator[Result]:
    address = _CLUSTER.get()
    with _cluster(address) if address else _processes(jobs) as (executor, workers):
        running: deque[Future[Result]] = deque()
        try:
            for piece in work:
                running.append(executor.submit(function, piece))
                if len(running) > workers * _WAITING_FOR_EACH_WORKER:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        finally:
            for future in running:
                future.cancel()


@contextmanager
def _processes(jobs: int) -> Iterator[tuple[Executor, int]]:
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    try:
        # A fork would copy open connections and the solver's threads.
        with ProcessPoolExecutor(jobs, get_context("spawn")) as executor:
            yield executor, jobs
    except BrokenExecutor:
        raise BrokenExecutor(
            f"one of {jobs} processes died, as from lack of memory: try fewer --jobs"
        ) from None


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise BadInput("--cluster needs Dask: pip install 'priceclock[dask]'") from None
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BadInput(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        if not (threads := sum(client.nthreads().values())):
            raise BadInput(f"the Dask cluster at {address} has no workers")
        try:
            yield client.get_executor(pure=False), threads
        except KilledWorker:
            raise BrokenExecutor(
                f"one piece of work killed every worker at {address} that tried it, "
                "as from lack of memory"
            ) from None
