"""Mistakes in a table that would otherwise show only as a missing notice."""

from collections.abc import Collection, Iterator, Sequence

from workflow.rulebook.rows import Deadline, Owes, Transition
from workflow.wording import unknown


def table_faults(
    states: Collection[str],
    table: Sequence[Transition],
    deadlines: Sequence[Deadline],
    final: Sequence[str],
    lapsed: Sequence[str],
    opens: Sequence[Owes],
) -> Iterator[str]:
    for row in table:
        if unknown_states := {*row.sources, row.dest or row.sources[0]} - {*states}:
            yield f"rule {row.rule} names unknown states: {sorted(unknown_states)}"
    yield from (unknown("state", end, states) for end in (*final, *lapsed) if end not in states)
    yield from _unknown_deadlines(table, deadlines, opens)
    # A table that declares none of these leaves its ends and its notices to the rulebook's code.
    if final or lapsed or deadlines:
        yield from _unreachable_states(states, table)
        yield from _silent_ends(table, final)
        yield from _hidden_rows(table)
        for deadline in deadlines:
            if deadline.decides and all(row.trigger != deadline.name for row in table):
                yield f"no row decides the cut-off {deadline.name}"


def _unknown_deadlines(
    table: Sequence[Transition], deadlines: Sequence[Deadline], opens: Sequence[Owes]
) -> Iterator[str]:
    known = [deadline.name for deadline in deadlines]
    named = [(duty.rule, duty.by) for duty in opens]
    for row in table:
        named += [(duty.rule, duty.by) for duty in row.opens]
        named += [(notice.rule or row.rule, notice.by) for notice in row.publishes]
    for rule, name in dict.fromkeys(named):
        if name is not None and name not in known:
            yield f"rule {rule} names an {unknown('deadline', name, known)}"


def _unreachable_states(states: Collection[str], table: Sequence[Transition]) -> Iterator[str]:
    reached = {next(iter(states))}
    while new := {row.dest for row in table if row.dest and reached & {*row.sources}} - reached:
        reached |= new
    yield from (f"no row leads to the state {state}" for state in states if state not in reached)


def _silent_ends(table: Sequence[Transition], final: Sequence[str]) -> Iterator[str]:
    for row in table:
        is_end = row.dest in final and row.sources != (row.dest,)
        if is_end and all(notice.when for notice in row.publishes):
            yield f"rule {row.rule} reaches the final state {row.dest} without a notice"


def _hidden_rows(table: Sequence[Transition]) -> Iterator[str]:
    taken: set[tuple[str, str]] = set()
    for row in table:
        own = {(source, row.trigger) for source in row.sources}
        if own <= taken:
            yield f"rule {row.rule} can never be taken: an earlier row for {row.trigger} always is"
        if not (row.when or row.since or row.until):
            taken |= own
