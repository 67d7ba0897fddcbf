"""`priceclock backtest`."""

from decimal import Decimal
from typing import TYPE_CHECKING, Annotated

import typer

from workflow.console.app import fail_check
from workflow.console.commands.audit.options import Jobs, OnlySubject
from workflow.console.options import DEFAULT_DB, Cluster, Db, Json, OnlyRulebook
from workflow.console.output import print_json, print_table, progress, say, with_warnings
from workflow.wording import counted, listed, periods_phrase, spans, words

if TYPE_CHECKING:
    from workflow.backtest.findings import Finding
    from workflow.backtest.notices import NoticeChange
    from workflow.backtest.running import Backtest

_SUBJECTS_IN_FULL = 5
_NOTICES_ON_SCREEN = 8
_PRICES_ON_SCREEN = 5
_VALUES_ON_SCREEN = 3
_VERBS = {"added": "Would be published", "dropped": "Would not be published", "changed": "Differs"}


def backtest(
    written: Annotated[
        list[str],
        typer.Option(
            "--set",
            metavar="NAME=VALUE",
            help="A parameter from `priceclock rules RULEBOOK`, and its value. Repeat it for more.",
        ),
    ],
    since: Annotated[str | None, typer.Option(help="The first day to test.")] = None,
    until: Annotated[str | None, typer.Option(help="The last day to test.")] = None,
    rulebook: OnlyRulebook = None,
    subject: OnlySubject = None,
    jobs: Jobs = 1,
    cluster: Cluster = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Replay stored days under other parameters, and show what would differ.

    It reports final prices, notices, and how much more buyers would have paid. It changes nothing
    in the store. It exits 1 if a subject could not be tested.
    """
    from workflow.audit.bundle_store import open_for_audit
    from workflow.audit.search import NoticeFilter
    from workflow.backtest import running
    from workflow.console.stores import find_subject, require_decisions
    from workflow.rulebook import RULEBOOKS

    wanted = NoticeFilter.from_text(rulebook=rulebook, subject=subject, since=since, until=until)
    books = [wanted.rulebook] if wanted.rulebook else RULEBOOKS.names()
    with open_for_audit(db) as store:
        require_decisions(store, "nothing can be tested")
        if wanted.subject:
            books = [find_subject(store, wanted.subject, wanted.rulebook)[0]]
        settings = running.read_settings(written, books)
        subjects = running.chosen_subjects(store, settings, wanted)
        with progress("Replaying", len(subjects)) as advance:
            result = running.backtest(store, subjects, settings, jobs, advance)
    if as_json:
        print_json(with_warnings(result.to_json()))
    elif subjects:
        _print(result, listed(written))
    if result.failed:
        fail_check()


def _print(result: "Backtest", settings: str) -> None:
    differing = [*result.changed, *result.otherwise_changed]
    for finding in differing[:_SUBJECTS_IN_FULL]:
        _print_finding(finding)
    if len(differing) > 1:
        print_table(
            ["Subject", "Periods", "Final prices", "Notices", "Notes", "Buyers pay"],
            [
                [
                    each.subject,
                    spans(each.periods),
                    f"{each.prices_changed:,}",
                    len(each.notices),
                    len(each.notes),
                    _money(each.dollars, each.rulebook) if each.prices_changed else "",
                ]
                for each in differing
            ],
            "What would differ",
            right=["Final prices", "Notices", "Notes", "Buyers pay"],
        )
    if len(differing) > _SUBJECTS_IN_FULL:
        say(f"The first {_SUBJECTS_IN_FULL} are shown in full. For another, give --subject.")
    for each in result.failed:
        say(f"FAILED: {each.subject} could not be tested: {each.failure}", "bold red")
    if result.not_final:
        names = listed(each.subject for each in result.not_final)
        say(f"There is no final price to compare for {names}.", "yellow")
    if len(result.failed) < len(result.findings):
        say(_conclusion(result, settings), "bold")


def _conclusion(result: "Backtest", settings: str) -> str:
    changed, tested = result.changed, counted(len(result.findings) - len(result.failed), "subject")
    sentences = [f"With {settings}, final prices would differ in {len(changed)} of {tested}."]
    if changed and result.dollars is not None:
        sentences.append(_buyers(result.dollars, changed[0].rulebook))
        if unknown := sum(each.dollars is None for each in changed):
            sentences.append(f"That leaves out {counted(unknown, 'subject')} with no figure.")
    if others := sum(bool(each.notices) for each in result.otherwise_changed):
        sentences.append(f"Only notices would differ in {counted(others, 'subject')}.")
    return " ".join(sentences)


def _print_finding(finding: "Finding") -> None:
    say(f"{finding.subject} ({finding.rulebook})", "bold")
    if finding.prices_changed:
        where = f", in {periods_phrase(finding.periods)}" if finding.periods else ""
        paid = "" if finding.dollars is None else _buyers(finding.dollars, finding.rulebook)
        say(f"{counted(finding.prices_changed, 'final price')} would differ{where}. {paid}".strip())
        say()
        shown = finding.largest[:_PRICES_ON_SCREEN]
        first = 0 if finding.periods else 1  # A subject with no periods has no such column.
        rows = [[each.period, each.name, each.was, each.would_be] for each in shown]
        print_table(
            ["Period", "Price", "Was", "Would be"][first:],
            [[cell or "none" for cell in row[first:]] for row in rows],
            "The largest changes" if finding.prices_changed > len(shown) else None,
            right=["Period", "Was", "Would be"],
        )
    elif finding.has_final_price:
        say("Its final prices would be the same.")
    for notice in finding.notices[:_NOTICES_ON_SCREEN]:
        _print_notice(notice)
    if more := len(finding.notices[_NOTICES_ON_SCREEN:]):
        say(f"--json gives the other {counted(more, 'notice')}.")
    for note in finding.notes:
        say(f"Note: {note}", "yellow")
    say()


def _print_notice(notice: "NoticeChange") -> None:
    where = f", {periods_phrase(notice.periods)}" if notice.periods else ""
    say(f"{_VERBS[notice.change]}: {words(notice.kind)} ({notice.rule}){where}")
    for line in [notice.text] if notice.change == "added" else notice.values[:_VALUES_ON_SCREEN]:
        say(f"- {line}")


def _buyers(dollars: Decimal, rulebook: str) -> str:
    amount = _money(abs(dollars), rulebook).removeprefix("+")
    return f"Buyers would have paid {amount} {'less' if dollars < 0 else 'more'}."


def _money(dollars: Decimal | None, rulebook: str) -> str:
    from workflow.rulebook import RULEBOOKS

    if dollars is None:
        return "unknown"
    return f"{'-' if dollars < 0 else '+'}{RULEBOOKS[rulebook].currency}{abs(dollars):,}"
