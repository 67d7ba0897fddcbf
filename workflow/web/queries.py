"""The query parameters, which the pages and the API share."""

from collections.abc import Sequence
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, model_validator
from starlette.datastructures import URL

from workflow.audit.compliance import ComplianceReport, compliance_report
from workflow.audit.search import NoticeFilter, count_notices, find_notices, typed
from workflow.rulebook import RULEBOOKS, PublishedNotice
from workflow.store import Store
from workflow.views import Moment, SubjectStatus
from workflow.web.paging import Page
from workflow.web.site import Site
from workflow.web.subjects import latest_subjects

T = TypeVar("T")

_TIME = "A date, or an ISO date and time. Without an offset, it is in the market's zone."
_PAGING = {"limit", "offset"}


class Paged(BaseModel):
    # A misspelt filter must not pass for a search that found everything.
    model_config = ConfigDict(extra="forbid")

    limit: int = Field(50, ge=1, le=200, description="Items on a page, up to 200.")
    offset: int = Field(0, ge=0, le=10**9, description="Items to skip.")

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, given: dict[str, Any]) -> dict[str, Any]:
        """A form sends its empty fields too."""
        return {name: value for name, value in given.items() if str(value).strip()}

    def page_of(self, items: Sequence[T], url: URL) -> Page[T]:
        page = items[self.offset : self.offset + self.limit]
        return Page(page, len(items), self.limit, self.offset, url)


class AsOf(Paged):
    as_of: str | None = Field(None, max_length=60, description=f"A past instant. {_TIME}")


class TimelineQuery(AsOf):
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

    def find(self, store: Store, url: URL) -> Page[SubjectStatus]:
        found, total = latest_subjects(
            store,
            self.limit,
            self.offset,
            rulebook=RULEBOOKS[self.rulebook].name if self.rulebook else None,
            named=typed("name", self.name),
            only_open=self.open,
        )
        return Page(found, total, self.limit, self.offset, url)


class PriceQuery(Paged):
    node: str | None = Field(None, description="A node's name.")
    period: int | None = Field(None, ge=1, description="A period's number.")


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

    def find(self, store: Store, url: URL) -> Page[PublishedNotice]:
        wanted = NoticeFilter.from_text(**self.model_dump(exclude={*_PAGING, "order"}))
        found = find_notices(
            store, wanted, newest_first=self.order == "newest", offset=self.offset, limit=self.limit
        )
        # A page that is not full is the last, which saves searching again to count.
        is_last = len(found) < self.limit and (found or not self.offset)
        total = self.offset + len(found) if is_last else count_notices(store, wanted)
        return Page(found, total, self.limit, self.offset, url)


class ComplianceQuery(Paged):
    since: str | None = Field(None, description=f"Due then or later. {_TIME}")
    until: str | None = Field(None, description="Due then or earlier. A date is a whole day.")
    rulebook: str | None = Field(None, description="A rulebook's name.")
    party: str | None = Field(None, description="Such as grid_owner.")

    def report(self, site: Site) -> ComplianceReport:
        return compliance_report(site.store, site.now(), **self.model_dump(exclude=_PAGING))
