"""The Markdown that goes with a notice of limits: its figures, working and submissions."""

from rules.wa_price_limits.market import ZONE
from workflow.rulebook import PublishedNotice
from workflow.wording import local_time, markdown_text, words


def files_of(notice: PublishedNotice) -> dict[str, str]:
    if not notice.details.get("working"):
        return {}
    name = f"{notice.subject}-{notice.id}-{notice.kind}.md".replace("/", "-").replace("_", "-")
    return {name: "\n".join(_lines(notice)) + "\n"}


def _lines(notice: PublishedNotice) -> list[str]:
    details = notice.details
    stated = {name: both["stated"] for name, both in details["discrepancies"].items()}
    lines = [
        f"# {notice.title}: {notice.subject}",
        "",
        f"From the market operator, under clause {notice.rule}, {local_time(notice.at, ZONE)}.",
        "",
        markdown_text(notice.text),
        "",
        "| Figure | Value | Stated otherwise |",
        "|---|--:|--:|",
        *(
            f"| {words(name).capitalize()} | {value} | {stated.get(name, '')} |"
            for name, value in details["figures"].items()
        ),
        *(
            f"| Dearest unit on {fuel} | {markdown_text(unit)} | |"
            for fuel, unit in details["units"].items()
        ),
        "",
        "## Working, in $/MWh",
        "",
        *(f"- {markdown_text(line)}" for line in details["working"]),
    ]
    if "submissions" in details:
        given = [markdown_text(f"{each['by']}: {each['text']}") for each in details["submissions"]]
        lines += ["", "## Submissions", "", *(f"- {each}" for each in given or ["None was made."])]
    return lines
