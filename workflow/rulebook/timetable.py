"""A table in words, so that a lawyer can hold it against the source."""

from typing import NamedTuple

from workflow.rulebook.machine import Machine
from workflow.rulebook.rows import Owes, Publishes, Transition, in_words
from workflow.wording import listed, words


class Provision(NamedTuple):
    """One row as sentences."""

    rule: str
    when: str
    then: list[str]


def provisions(machine: Machine) -> list[Provision]:
    opening = [
        Provision(duty.rule, "From the start.", [_owed(machine, duty)]) for duty in machine.opens
    ]
    return opening + [
        Provision(row.rule, _when(machine, row), _then(machine, row)) for row in machine.table
    ]


def _sentence(*clauses: str) -> str:
    text = ", ".join(filter(None, clauses))
    return f"{text[0].upper()}{text[1:]}."


def _states(machine: Machine, row: Transition) -> str:
    """A row that holds in most states is easier to read by its exceptions."""
    others = [f"`{each}`" for each in machine.states if each not in row.sources]
    if not others:
        return "any state"
    if 2 * len(others) < len(row.sources):
        return f"any state but {listed(others, 'or')}"
    return listed((f"`{each}`" for each in row.sources), "or")


def _when(machine: Machine, row: Transition) -> str:
    if row.trigger in machine.follow_ups:
        trigger = f"when {machine.follow_ups[row.trigger]}"
    elif deadline := machine.deadlines.get(row.trigger):
        trigger = f"at {deadline.words}"
    else:
        trigger = f"on `{row.trigger}`"
    dates = [f"{word} {day}" for word, day in (("from", row.since), ("to", row.until)) if day]
    return _sentence(
        f"in {_states(machine, row)}",
        trigger,
        row.condition and f"if {row.condition}",
        f"for days {' '.join(dates)}" if dates else "",
    )


def _then(machine: Machine, row: Transition) -> list[str]:
    met = dict.fromkeys(f"the {words(duty.party)}'s duty ({duty.rule})" for duty in row.meets)
    effects = [
        *([f"The state becomes `{row.dest}`."] if row.dest else []),
        *([_sentence(in_words(row.does))] if row.does else []),
        *(_published(machine, notice) for notice in row.publishes),
        *([f"This meets {listed(met)}."] if met else []),
        *_opened(machine, row),
        *([f"Then {machine.follow_ups[row.then]}."] if row.then else []),
    ]
    return effects or ["It is recorded."]


def _opened(machine: Machine, row: Transition) -> list[str]:
    first = next(each for each in machine.table if each.opens == row.opens)
    if first is not row and len(row.opens) > 1:
        return [f"The same duties open as in the first row for {first.rule}."]
    return [_owed(machine, duty) for duty in row.opens]


def _by(machine: Machine, deadline: str | None) -> str:
    return f" by {machine.deadlines[deadline].words}" if deadline else ""


def _published(machine: Machine, notice: Publishes) -> str:
    rule = f" ({notice.rule})" if notice.rule else ""
    condition = f"if {in_words(notice.when)}" if notice.when else ""
    return _sentence(condition, f"publish `{notice.kind}`{_by(machine, notice.by)}{rule}")


def _owed(machine: Machine, duty: Owes) -> str:
    source = f"{duty.rule}, time assumed" if duty.assumed and duty.by else duty.rule
    return _sentence(
        duty.condition and f"if {duty.condition}",
        f"the {words(duty.party)} owes {duty.what}{_by(machine, duty.by)} ({source})",
    )
