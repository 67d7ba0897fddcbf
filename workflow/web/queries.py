"""The query parameters, which the pages and the API share."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, model_validator
from starlette.datastructures import URL

from workflow.audit.compliance import ComplianceReport
from workflow.audit.search import NoticeFilter, typed
from workflow.rulebook import RULEBOOKS, PublishedNotice
from workflow.views import Moment, SubjectStatus
from workflow.views.price_history import PriceFilter
from workflow.views.why import ExplainedPrice, why_price
from workflow.web.compliance import report_for
from workflow.web.notices import count_for, notices_for
from workflow.web.paging import Page
from workflow.web.subjects import latest_subjects, story_of
from workflow.web.visit import Visit

T = TypeVar("T")

_TIME = "A date, or an ISO date and time. Without an offset, it is in the market's zone."
AS_OF = f"Give only what was on record by this instant. {_TIME}"
_EVERY_ITEM = 10**9


class AsOf(BaseModel):
    # A misspelt filter must not pass for a search that found everything.
    model_config = ConfigDict(extra="forbid")

    as_of: str | None = Field(None, max_length=60, description=AS_OF)

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, given: dict[str, Any]) -> dict[str, Any]:
        """A form sends its empty fields too."""
        return {name: value for name, value in given.items() if str(value).strip()}


class Paged(AsOf):
    limit: int = Field(50, ge=1, le=200, description="Items on a page, up to 200.")
    offset: int = Field(0, ge=0, le=10**9, description="Items to skip.")

    def page_of(self, items: Sequence[T], url: URL) -> Page[T]:
        page = items[self.offset : self.offset + self.limit]
        return Page(page, len(items), self.limit, self.offset, url)


class OnPage(Paged):
    """What a page takes beyond its route in the API."""

    download: str | None = Field(None, max_length=80)
    whole: bool = False
    """Show the whole list on one page, to print it."""

    @model_validator(mode="after")
    def _unpaged(self) -> "OnPage":
        if self.whole or self.download:
            self.limit, self.offset = _EVERY_ITEM, 0
        return self


class TimelineQuery(Paged):
    record: int | None = Field(None, description="Turn to the page that holds this record.")

    def timeline(self, moments: list[Moment], url: URL) -> Page[Moment]:
        places = (place for place, each in enumerate(moments) if each.record_id == self.record)
        offset = next((place - place % self.limit for place in places), self.offset)
        turned = self.model_copy(update={"offset": offset})
        return turned.page_of(moments, url.remove_query_params("record"))


class SubjectQuery(Paged):
    rulebook: str | None = Field(None, description="A rulebook's name.")
    name: str | None = Field(None, description="Part of the subject's name, such as 2006-07.")
    open: bool = Field(False, description="Only the subjects that are still open.")

    def find(self, visit: Visit) -> Page[SubjectStatus]:
        found, total = latest_subjects(
            visit,
            self.limit,
            self.offset,
            rulebook=RULEBOOKS[self.rulebook].name if self.rulebook else None,
            named=typed("name", self.name),
            only_open=self.open,
        )
        return Page(found, total, self.limit, self.offset, visit.url)


class PriceQuery(Paged):
    node: str | None = Field(None, description="A node's name.")
    period: int | None = Field(None, ge=1, description="A period's number.")


class WhyQuery(AsOf):
    node: str = Field(max_length=200, description="A node's name.")
    period: int = Field(ge=1, le=10**6, description="A period's number.")

    def explain(self, visit: Visit, rulebook: str, subject: str) -> ExplainedPrice:
        visit.require_staff("a price's explanation")
        # An unknown subject is not found, as on its other pages.
        story_of(visit, rulebook, subject)
        return why_price(
            visit.store, rulebook, subject, self.period, self.node.strip(), visit.as_of
        )


class HistoryQuery(AsOf):
    node: str | None = Field(None, description="Nodes' names, with commas between them.")
    since: str | None = Field(None, description="From this trading date, or this period's start.")
    until: str | None = Field(None, description="Up to and including this one.")
    rulebook: str | None = Field(None, description="A rulebook's name.")
    subject: str | None = Field(None, description="One trading day.")
    final: bool = Field(False, description="Leave out provisional prices.")

    def wanted(self, visit: Visit) -> PriceFilter:
        filters = self.model_dump(include=set(HistoryQuery.model_fields) - {"as_of"})
        return replace(PriceFilter.from_text(**filters), as_of=visit.as_of)


class PriceFileQuery(HistoryQuery):
    format: Literal["json", "csv", "xlsx", "parquet"] = Field(
        "json", description="json, csv in the Electricity Authority's layout, xlsx or parquet."
    )


class NoticeQuery(Paged):
    text: str | None = Field(None, description="Words in the title, the text or the details.")
    rulebook: str | None = Field(None, description="A rulebook's name.")
    subject: str | None = Field(None, description="A trading day, contingency or review.")
    period: int | None = Field(None, ge=1, description="A period that the notice covers.")
    kind: str | None = Field(None, description="Such as final_prices.")
    rule: str | None = Field(None, description="A rule, with its subrules: 3.18 finds 3.18.2.")
    party: str | None = Field(None, description="The sender or an addressee.")
    since: str | None = Field(None, description=f"Published then or later. {_TIME}")
    until: str | None = Field(None, description="Published then or earlier. A date is a whole day.")
    late: bool | None = Field(None, description="Only late notices, or only the others.")
    order: Literal["newest", "oldest"] = Field(
        "newest", description="Which come first. With oldest, new notices do not shift the pages."
    )

    def find(self, visit: Visit) -> Page[PublishedNotice]:
        filters = self.model_dump(exclude={*OnPage.model_fields, "order"})
        wanted, newest_first = NoticeFilter.from_text(**filters), self.order == "newest"
        found = notices_for(
            visit, wanted, newest_first=newest_first, offset=self.offset, limit=self.limit
        )
        # A page that is not full is the last, which saves searching again to count.
        is_last = len(found) < self.limit and (found or not self.offset)
        total = self.offset + len(found) if is_last else count_for(visit, wanted)
        return Page(found, total, self.limit, self.offset, visit.url)


class ComplianceQuery(Paged):
    since: str | None = Field(None, description=f"Due then or later. {_TIME}")
    until: str | None = Field(None, description="Due then or earlier. A date is a whole day.")
    rulebook: str | None = Field(None, description="A rulebook's name.")
    party: str | None = Field(None, description="Such as grid_owner.")

    def report(self, visit: Visit) -> ComplianceReport:
        return report_for(visit, **self.model_dump(exclude=set(OnPage.model_fields)))
