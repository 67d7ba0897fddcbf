import pytest

from tests.cases.small_case import TABLES, save


def plus(table, row):
    return {table: f"{TABLES[table]}\n{row}"}


def test_a_sound_case_is_summed_up(priceclock, case):
    said = priceclock("check", case()).text
    assert "offers 3 offers.csv" in said
    assert said.endswith("No problems found, for a trading day of 48 periods.")


def test_every_problem_is_listed_once_with_its_place_and_a_suggestion(priceclock, case):
    folder = case(
        demand="period,node,mw\n,WKN,200\n49,WKM,3",
        offers="unit,tranche,mw,prise\nA,1,280,50\nB,1,NaN,120\nB,2,10,inf\nA,1,290,50",
        risk="island,class,risk,event\nNI,FIR,generater,CE",
    )
    ran = priceclock("check", folder, "--day", "2006-07-10", status=2)
    assert ran.out.splitlines() == [
        "demand.csv, row 2, column node: unknown node WKN; did you mean WKM?",
        "demand.csv, row 3, column period: 2006-07-10 has no period 49: its periods are 1 to 48",
        "offers.csv, row 1: unknown column 'prise'; did you mean price?",
        "offers.csv, row 3, column mw: 'NaN' is not a finite number",
        "offers.csv, row 4, column price: 'inf' is not a finite number",
        "offers.csv, row 5, column mw: 290 conflicts with 280, given for A 1 in row 2",
        "risk.csv: unknown table 'risk'; did you mean risks?",
        "risk.csv, row 2, column risk: 'generater' is not generator, hvdc or manual; "
        "did you mean generator?",
    ]
    assert ran.err == f"error: {folder} has 8 problems\n"


LIMIT = {"constraints": "constraint,sense,limit_mw\nLIMIT,<=,5"}
TERMS = "constraint,term,target,class\n"


@pytest.mark.parametrize(
    ("changed", "problem"),
    [
        (plus("offers", "C,1,5,5"), "offers.csv, row 5, column unit: unknown unit C"),
        (plus("offers", "A,2,-5,5"), "row 5, column mw: '-5' cannot be negative"),
        (plus("offers", "A,2,5,"), "row 5, column price: unit A, tranche 2 has no price"),
        (plus("offers", "A,2.5,5,5"), "'2.5' is not a whole number"),
        (plus("units", "C,OTB"), "row 4, column node: unknown node OTB; did you mean OTA?"),
        (plus("branches", "X,BPE,BEN,1,1"), "row 5, column to_bus: unknown bus BEN"),
        (plus("branches", "X,BPE,OTA,,1"), "branch X has no susceptance_pu"),
        (plus("demand", "3,OTA,"), "OTA has no mw in any period"),
        ({"units": "period,unit,node\n,A,BPE\n1,B,OTA"}, "unit B does not exist in periods 2-48"),
        ({"units": "unit,node,primary\nA,BPE,A\nB,OTA,"}, "the primary A is itself a secondary"),
        ({"nodes": "node,bus,factor\nBPE,BPE\nOTA,OTA\nWKM,WKM,0"}, "node WKM sum to 0"),
        ({"metering": "node,metered_mwh\nOTA,5"}, "node OTA has no point"),
        ({"reserve_offers": "unit,class,type,tranche,mw,price\nA,FIR,PLSR,1,5,5"}, "no percent"),
        (LIMIT, "LIMIT has no rows in constraint_terms"),
        (LIMIT | {"constraint_terms": TERMS + "limit,flow,BPE_WKN"}, "did you mean BPE_WKM?"),
        (LIMIT | {"constraint_terms": TERMS + "LIMIT,energy,A,FIR"}, "only a reserve term"),
        ({"constraint_terms": TERMS + "GONE,energy,A"}, "unknown constraint GONE"),
        ({"offers": None}, "the case has no rows of offers"),
        ({"demand": "node,mw"}, "the case has no rows of demand or metering"),
        ({"buses": ""}, "buses.csv: it is empty"),
    ],
)
def test_check_and_price_refuse_the_same_fault(priceclock, problems, case, changed, problem):
    folder = case(**changed)
    assert problem in problems(folder)[0]
    assert problem in priceclock("price", folder, "--day", "2006-07-10", status=2).err


def test_a_table_that_cannot_be_read_is_not_also_called_dangling(problems, case):
    assert problems(case(units="name,node\nA,BPE\nB,OTA"))[-1].endswith("has no column unit")
    assert not any("unknown unit" in line for line in problems(case(units="")))


@pytest.mark.parametrize("name", ["constraints.cvs", "constraints", "constraints.xls"])
def test_a_table_in_a_file_that_is_not_read_does_not_pass_for_no_table(problems, case, name):
    folder = case()
    (folder / name).write_text(LIMIT["constraints"])
    (problem,) = problems(folder)
    assert problem.startswith(f"{name}: this kind of")


def test_two_files_for_one_table_are_refused(problems, case):
    folder = case()
    (folder / "offers.txt").write_text(TABLES["offers"])
    assert problems(folder) == [
        "offers.txt: offers.csv gives the offers table too: keep one of them"
    ]


def test_the_day_decides_which_periods_exist(priceclock, problems, case, tmp_path):
    folder = case(**plus("demand", "47,WKM,1\n50,WKM,1"))
    priceclock("check", folder, "--day", "2024-04-07")
    assert len(problems(folder, "--day", "2024-09-29")) == 2
    assert "give --day for another" in problems(folder)[0]
    assert "2024-04-07" in priceclock("check", folder.rename(tmp_path / "2024-04-07")).text


def test_revised_data_is_checked_over_the_case_that_it_revises(priceclock, case, tmp_path):
    (revision := tmp_path / "offers.csv").write_text("unit,tranche,price\nA,1,60")
    assert "--revises" in priceclock("check", revision, status=2).err
    priceclock("check", revision, "--revises", case())
    revision.write_text("unit,tranche,price\nA,2,60")
    ran = priceclock("check", revision, "--revises", case(), status=2)
    assert ran.out == "offers.csv, row 2, column mw: unit A, tranche 2 has no mw\n"


def test_a_metering_situation_is_a_warning_and_no_problem(priceclock, case):
    folder = case(demand="period,node,mw,quality\n,WKM,300,\n2,WKM,,initial_estimate\n1,OTA,5,")
    report = priceclock("check", folder, "--json").json
    assert report["problems"] == []
    assert report["warnings"] == [
        "A metering situation in periods 2-48: demand has no figure at OTA.",
        "A metering situation in period 2: demand has an initial estimate at WKM.",
    ]


def test_json_gives_each_problems_place(priceclock, case):
    report = priceclock("check", case(**plus("offers", "C,1,5,5")), "--json", status=2).json
    assert report["problems"] == [
        {"file": "offers.csv", "row": 5, "column": "unit", "cause": "unknown unit C"}
    ]


def test_price_names_the_first_problem_and_points_to_check(priceclock, case):
    ran = priceclock(
        "price", case(**plus("offers", "C,1,5,5\nD,1,5,5")), "--day", "2006-07-10", status=2
    )
    assert ran.err.endswith("C (and 1 more problem). priceclock check lists them all\n")


def test_what_is_no_case_is_said_to_be_none(priceclock, tmp_path):
    assert "no such file or folder" in priceclock("check", "gone", status=2).err
    assert "holds none of a case's tables" in priceclock("check", tmp_path, status=2).err
    assert "priceclock import" in priceclock("check", "FP.gdx", status=2).err


def test_init_writes_a_case_that_checks_and_prices(priceclock, priced, tmp_path):
    priceclock("init", "my case")
    priceclock("check", "my case")
    assert len(list((tmp_path / "my case").iterdir())) == 11
    # 200 MW is within the first tranche, and 300 MW within the second. No line is full.
    assert set(priced("my case", 1)["prices"].values()) == {"50.00"}
    assert set(priced("my case", 36)["prices"].values()) == {"80.00"}


def test_init_overwrites_nothing(priceclock, tmp_path):
    folder = save(tmp_path / "case")
    assert "is not empty" in priceclock("init", status=2).err
    assert "is a file" in priceclock("init", folder / "offers.csv", status=2).err
    assert (folder / "offers.csv").read_text() == TABLES["offers"] + "\n"
