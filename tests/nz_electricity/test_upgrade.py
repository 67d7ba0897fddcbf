"""A day that release 0.1.0 left open.

That release made `reoffered-0.1.0.db`. Its day has provisional prices and an initial estimate in
period 20, and a generator has raised the offer that sets the price from $50 to $119.
"""

import shutil
from pathlib import Path

from tests.support.desk import CLEAN, Desk, demand, local
from workflow.store import Store


def test_it_carries_on_under_the_corrected_rules(priceclock, tmp_path):
    path = shutil.copy(Path(__file__).with_name("reoffered-0.1.0.db"), tmp_path / "store.db")
    with Store(path) as store:
        desk = Desk(store)
        desk.clock.advance_to(local("2006-07-12 09:00"))
        assert desk.notices()[2].tables["prices"]["1"]["WKM"] == "119.00"
        rows = demand(CLEAN, 20, quality="actual")
        desk.give("2006-07-12 10:00", "revised_data", by="generator", rows=rows)
        assert "earlier data has no effect: offers in periods 1-48" in desk.remarks()
        desk.finish()
        final = desk.notices()[-1]
        assert final.rule == "3.18.2"
        assert {prices["WKM"] for prices in final.tables["prices"].values()} == {"50.00"}
        assert desk.duties()["generator", "3.26"] == "met"
    priceclock("audit", "verify", "--db", path)
    priceclock("audit", "recompute", "--db", path)
