"""Years of trading days on the four-bus ring, as case folders and one scenario."""

import json
import random
import shutil
from datetime import date, timedelta
from pathlib import Path

from rules.new_zealand import trading_day

RING = Path(__file__).parent.parent / "fixtures" / "nz-electricity" / "ring"
_FIRST_DAY = date(2012, 1, 1)
_PEAK_PERIOD = 36
_BEYOND_THE_GRID_MW = 300


def write_days(folder: Path, days: int) -> Path:
    """Demand differs in every period. Each tenth day is infeasible until after its cut-off."""
    chance = random.Random(2006)
    events: list[dict[str, object]] = []
    for number in range(days):
        day = _FIRST_DAY + timedelta(days=number)
        demand = {period: chance.uniform(100, 235) for period in trading_day(str(day)).periods}
        next_day = day + timedelta(days=1)
        events.append(
            {
                "at": f"{next_day} 07:15",
                "subject": str(day),
                "event": "input_information",
                "case": str(day),
            }
        )
        if number % 10 == 9:
            mended = {"period": _PEAK_PERIOD, "node": "WKM", "mw": f"{demand[_PEAK_PERIOD]:.3f}"}
            demand[_PEAK_PERIOD] = _BEYOND_THE_GRID_MW
            events.append(
                {
                    "at": f"{next_day} 15:00",
                    "subject": str(day),
                    "event": "revised_data",
                    "by": "grid_owner",
                    "rows": {"demand": [mended]},
                }
            )
        shutil.copytree(RING, folder / str(day))
        rows = "".join(f"{period},WKM,{mw:.3f}\n" for period, mw in demand.items())
        (folder / str(day) / "demand.csv").write_text(f"period,node,mw\n{rows}")
    scenario = folder / "days.yaml"
    scenario.write_text(json.dumps({"rulebook": "nz-electricity", "events": events}, indent=1))
    return scenario
