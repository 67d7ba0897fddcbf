"""Pricing many intervals, in one process or several, without holding them all in memory."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from rules.nz_realtime.spd.contract import SPD_PLUGIN, IntervalRequest, IntervalSolution
from rules.nz_realtime.spd.interval import Interval, IntervalHeading
from workflow.plugins import run_here
from workflow.warnings import warn
from workflow.workers import share_work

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
    for results in share_work(_price, work, jobs, SPD_PLUGIN):
        for priced in (each for each in results if wanted(each.heading)):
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
