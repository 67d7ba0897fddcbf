"""How a subject turned out, on record or in a rerun, in the terms in which the two are compared."""

from dataclasses import dataclass, field
from typing import Self

from workflow.replay.sources import notices_read
from workflow.rulebook import Duty, PublishedNotice
from workflow.store import Store
from workflow.store.store import SubjectKey


@dataclass
class SubjectOutcome:
    notices: list[PublishedNotice]
    summary: str
    is_finished: bool
    unmet: list[Duty]
    set_aside: dict[int, str]
    """Why each event had no effect, by its id in the real store."""
    held: set[int]
    """The ids in the real store of the events that still wait for approval."""
    failure: str | None
    parameters: set[str]
    """The names of the parameters that its decisions read."""
    read: set[SubjectKey]
    """The subjects whose notices it used."""
    notes: list[str] = field(default_factory=list)
    """What a rerun had to assume."""

    @classmethod
    def of(cls, store: Store, key: SubjectKey, up_to: int, *, is_rerun: bool = False) -> Self:
        position = store.position(*key, up_to)
        decisions = position.decisions.values()
        ids = {n: int(each.key) if is_rerun else each.id for n, each in position.log.events.items()}
        standing = position.decision.standing if position.decision else None
        duties = standing.duties if standing else []
        return cls(
            store.notices([each for each in position.records if each.type == "notice"]),
            standing.summary if standing else "nothing has been decided",
            bool(standing and standing.is_finished),
            [each for each in duties if each.status() in ("open", "missed") and not each.assumed],
            {
                ids[each.basis.events]: each.set_aside
                for each in decisions
                if each.set_aside and each.basis.events not in position.log.voided
            },
            {ids[number] for number in position.log.held},
            position.failure.error if position.failure else None,
            {parameter.name for each in decisions for parameter in each.basis.parameters},
            notices_read(store, position),
        )
