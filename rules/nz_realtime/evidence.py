"""The evidence for a claim of a pricing error, as a Markdown document."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta

from rules.new_zealand import ZONE
from rules.nz_realtime.comparison import Comparison, Difference
from rules.nz_realtime.weighting import working
from workflow.calendars import TradingDay
from workflow.wording import counted, local_time, markdown_text, periods_phrase


def claim_evidence(
    day: TradingDay, found: Comparison, claim_by: datetime, digests: Mapping[str, str]
) -> str:
    """`digests` gives the SHA-256 of each file that was compared, by its name."""
    unexplained = found.unexplained
    explained = [difference for difference in found.differences if difference.cause]
    periods = periods_phrase({difference.period for difference in unexplained})
    finding = (
        f"Nothing explains the published prices in {periods}."
        if unexplained
        else "No difference is left unexplained, so this comparison gives no ground for a claim."
    )
    lines = [
        f"# Evidence for a pricing error claim: trading day {day.date}",
        "",
        f"{finding} Of {counted(found.compared, 'price')} compared, {found.equal:,} are equal, "
        f"{len(explained):,} differ for a known cause, and {len(unexplained):,} differ for none.",
        "",
        f"A claim must be made by {local_time(claim_by, ZONE)}, New Zealand time. A period's price "
        "is the mean of its dispatch prices, weighted by the seconds for which each stood (clause "
        "13.134A of the Electricity Industry Participation Code 2010). Prices are in $/MWh.",
    ]
    for difference in unexplained:
        lines += _unexplained(day, difference)
    if explained:
        lines += ["", "## Differences with a known cause", ""]
        lines += ["| Period | Node | Worked out | Published | Cause |", "|--:|---|--:|--:|---|"]
        lines += [
            f"| {each.period} | {markdown_text(each.node)} | {each.ours} | {each.published} | "
            f"{each.cause.text} |"
            for each in explained
            if each.cause
        ]
    lines += ["", "## Files compared", "", "| File | SHA-256 |", "|---|---|"]
    lines += [f"| {markdown_text(name)} | `{digest}` |" for name, digest in digests.items()]
    return "\n".join([*lines, ""])


def _unexplained(day: TradingDay, difference: Difference) -> Iterator[str]:
    yield from ("", f"## Period {difference.period}, {markdown_text(difference.node)}", "")
    yield (
        f"The published price is {difference.published}. The dispatch prices give "
        f"{difference.ours}, a difference of {abs(difference.published - difference.ours)}: "
        f"{working(difference.spells)}."
    )
    if difference.uncovered_seconds:
        yield (
            f"The first {counted(difference.uncovered_seconds, 'second')} had no dispatch price. "
            f"To explain the difference, the price then would be {difference.implied_price}."
        )
    if difference.valid_range:
        low, high = difference.valid_range
        yield f"The node had no flow, but only a price from {low} to {high} is valid there."
    yield from ("", "| From | Seconds | Price |", "|---|--:|--:|")
    for spell in difference.spells:
        start = day.period_start(difference.period) + timedelta(seconds=spell.start)
        yield f"| {start.astimezone(ZONE):%H:%M:%S} | {spell.seconds} | {spell.price} |"
