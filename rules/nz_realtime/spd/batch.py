"""Pricing many intervals, in one process or several, without holding them all in memory."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple

from rules.nz_realtime.spd.contract import SPD_PLUGIN, IntervalRequest, IntervalSolution
from rules.nz_realtime.spd.interval import Interval, IntervalHeading
from workflow.errors import PluginFailed
from workflow.plugins import run_here
from workflow.warnings import warn

Wanted = Callable[[IntervalHeading], bool]


class Priced(NamedTuple):
    heading: IntervalHeading
    solution: IntervalSolution


@dataclass(frozen=True)
class _Job:
    """An interval, and those after it that each start from the output of the one before."""

    intervals: list[Interval]
    with_ranges: bool
    with_dispatch: bool


def price_intervals(
    intervals: Iterable[Interval],
    jobs: int = 1,
    with_ranges: bool = False,
    *,
    with_dispatch: bool = False,
    wanted: Wanted = lambda _: True,
) -> Iterator[Priced]:
    """The wanted intervals' solutions, in the order given. Their warnings are passed on."""
    work = (_Job(chain, with_ranges, with_dispatch) for chain in chains(intervals, wanted))
    with closing(_in_processes(work, jobs) if jobs > 1 else (_price(job) for job in work)) as done:
        for priced in (each for results in done for each in results if wanted(each.heading)):
            for check, text in priced.solution.warnings:
                warn(check, text)
            yield priced


def chains(intervals: Iterable[Interval], wanted: Wanted) -> Iterator[list[Interval]]:
    """Each run of intervals that must be priced in turn, as far as its last wanted one."""
    chain: list[Interval] = []
    for interval in intervals:
        if chain and not interval.starts_from(chain[-1]):
            yield from _needed(chain, wanted)
            chain = []
        chain.append(interval)
    yield from _needed(chain, wanted)


def _needed(chain: list[Interval], wanted: Wanted) -> Iterator[list[Interval]]:
    if places := [place for place, interval in enumerate(chain) if wanted(interval)]:
        yield chain[: places[-1] + 1]


def _price(job: _Job) -> list[Priced]:
    results, start_mw = [], None
    for interval in job.intervals:
        with_dispatch = job.with_dispatch or interval is not job.intervals[-1]
        request = IntervalRequest(interval, job.with_ranges, with_dispatch, start_mw)
        solution: IntervalSolution = run_here(SPD_PLUGIN, request)
        start_mw = solution.dispatch.generation_mw if solution.dispatch else None
        if not job.with_dispatch:
            solution.dispatch = None
        results.append(Priced(interval.heading, solution))
    return results


def _in_processes(work: Iterable[_Job], jobs: int) -> Generator[list[Priced], None, None]:
    # Imported late: most runs use one process.
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    # A fork would copy the solver's threads.
    executor = ProcessPoolExecutor(jobs, get_context("spawn"))
    try:
        yield from _in_order(executor, work, ahead=4 * jobs)
    except BrokenExecutor:
        raise PluginFailed(SPD_PLUGIN, "a worker process died; try fewer --jobs") from None
    finally:
        executor.shutdown(cancel_futures=True)


def _in_order(executor: Executor, work: Iterable[_Job], ahead: int) -> Iterator[list[Priced]]:
    """Unlike `Executor.map`, this reads only a few jobs ahead of the results."""
    running: deque[Future[list[Priced]]] = deque()
    for job in work:
        running.append(executor.submit(_price, job))
        if len(running) >= ahead:
            yield running.popleft().result()
    while running:
        yield running.popleft().result()
