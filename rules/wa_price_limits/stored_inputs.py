"""A review's stored inputs, as values that a revision can change."""

from rules.wa_price_limits.timeline.state import ReviewState
from workflow.rulebook import InputCell, Step, StoredInputs


class ReviewInputs(StoredInputs):
    """No event of a review has a file, so each is written out as it is stored."""

    replacing = ("final_report",)
    price_figures = ("maximum", "alternative_maximum", "non_fuel_coefficient", "fuel_coefficient")

    def values(self, state: ReviewState, step: Step) -> dict[InputCell, str]:
        report = state.report.model_dump(mode="json", exclude_none=True) if state.report else {}
        for fuel in report.keys() & {"gas", "distillate"}:
            report[fuel] = {
                each.get("unit", "unit"): {**each, "unit": None} for each in report[fuel]
            }
        return self.cells("report", report)
