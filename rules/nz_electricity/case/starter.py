"""The case that `priceclock init` writes: a ring of four buses, with a peak in period 36."""

from rules.nz_electricity.case.reading import case_from_rows
from rules.nz_electricity.case.tables import Case

_LINES = (("BPE", "OTA", 500), ("OTA", "WKM", 500), ("BPE", "TKU", 500), ("TKU", "WKM", 250))
_TRANCHES = (("HYDRO", 1, 250, 50), ("HYDRO", 2, 100, 80), ("THERMAL", 1, 400, 120))


def starter_case() -> Case:
    return case_from_rows(
        {
            "buses": [{"bus": bus, "island": "NI"} for bus in ("BPE", "OTA", "TKU", "WKM")],
            "branches": [
                {
                    "branch": f"{start}_{end}",
                    "from_bus": start,
                    "to_bus": end,
                    "susceptance_pu": 10,
                    "capacity_mw": capacity,
                }
                for start, end, capacity in _LINES
            ],
            "units": [{"unit": "HYDRO", "node": "BPE"}, {"unit": "THERMAL", "node": "OTA"}],
            "offers": [
                {"unit": unit, "tranche": tranche, "mw": mw, "price": price}
                for unit, tranche, mw, price in _TRANCHES
            ],
            "demand": [{"node": "WKM", "mw": 200}, {"period": 36, "node": "WKM", "mw": 300}],
        },
        None,
    )
