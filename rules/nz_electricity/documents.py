"""The files that go with a notice: price tables, and the daily report to the Board."""

from datetime import date

from rules.market_files import final_prices_csv, reserve_prices_csv
from rules.new_zealand import ZONE
from rules.nz_electricity.notices import situations_phrase
from workflow.rulebook import PublishedNotice
from workflow.wording import local_time, markdown_text, words


def files_of(notice: PublishedNotice) -> dict[str, str]:
    stem = f"{notice.subject}-{notice.id}"
    if notice.kind == "board_report":
        return {f"{stem}-board-report.md": board_report(notice)}
    files = {}
    for table, write in (("prices", final_prices_csv), ("reserve_prices", reserve_prices_csv)):
        if by_period := notice.tables.get(table):
            name = f"{stem}-{notice.price_status}-{table.replace('_', '-')}.csv"
            day = date.fromisoformat(notice.subject)
            files[name] = write(day, {int(period): each for period, each in by_period.items()})
    return files


def board_report(notice: PublishedNotice) -> str:
    """Write the report of rules 3.11.3 and 3.12.3 as Markdown."""
    situations, causes = notice.details["situations"], notice.details["causes"]
    found = situations_phrase({int(period): own for period, own in situations.items()})
    timing = local_time(notice.at, ZONE)
    if notice.due:
        timing += (
            f", {'after it was' if notice.late else 'and'} due by {local_time(notice.due, ZONE)}"
        )
    lines = [
        f"# {notice.title}: trading day {notice.subject}",
        "",
        f"From the pricing manager, under rule {notice.rule}. Submitted {timing}.",
        "",
        f"The day had {found}. That was not resolved in time, so the pricing manager gave notice",
        "of it and published provisional prices for the whole day.",
        "",
        "| Period | Situation | Cause |",
        "|---|---|---|",
        *(
            f"| {period} | {', '.join(map(words, own))} | "
            f"{markdown_text('; '.join(causes[period]))} |"
            for period, own in situations.items()
        ),
        "",
        "Revised data is owed by 1200 on the second business day after those prices (rule 3.16.2).",
        "Without it, a spring washer's prices become final as they stand (3.18.1A), and a period",
        "with any other situation is priced from the offer stack (3.23).",
    ]
    return "\n".join(lines) + "\n"
