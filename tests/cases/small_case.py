"""A case whose prices can be worked by hand, and ways to save it.

In period 16, WKM needs 1,400.5 MW. The line from BPE carries its 1,200.5, so B gives 200 MW and is
in its second tranche. In other periods A's 50.25 sets every price.
"""

import csv
import io

TABLES = {
    "buses": "bus,island\nBPE,NI\nOTA,NI\nWKM,NI",
    "branches": "branch,from_bus,to_bus,susceptance_pu,capacity_mw,in_service\n"
    "BPE_WKM,BPE,WKM,10.5,1200.5,true\nOTA_WKM,OTA,WKM,10,2000,true\nCafé,BPE,WKM,10,900,false",
    "units": "unit,node\nA,BPE\nB,OTA",
    "offers": "unit,tranche,mw,price\nA,1,1500,50.25\nB,1,100.125,120\nB,2,1000,1250.75",
    "demand": "period,node,mw\n,WKM,300\n16,WKM,1400.5",
}
PRICES_IN_16 = {"BPE": "50.25", "OTA": "1250.75", "WKM": "1250.75"}


def rows_of(table):
    return [line.split(",") for line in TABLES[table].splitlines()]


def as_text(rows, delimiter=",", line_end="\n", quoting=csv.QUOTE_MINIMAL):
    out = io.StringIO(newline="")
    csv.writer(out, delimiter=delimiter, lineterminator=line_end, quoting=quoting).writerows(rows)
    return out.getvalue()


def ended(content):
    return content if content.endswith(("\n", "\r")) or not content else content + "\n"


def save(folder, **changed):
    """The case as a folder. A table given as None is left out."""
    folder.mkdir(exist_ok=True)
    for table, content in (TABLES | changed).items():
        if content is not None:
            data = content if isinstance(content, bytes) else ended(content).encode()
            (folder / f"{table}.csv").write_bytes(data)
    return folder
