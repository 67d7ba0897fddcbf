import pytest

from tests.cases.small_case import save


@pytest.fixture
def case(tmp_path):
    """Saves the small case, with some tables changed."""
    return lambda **changed: save(tmp_path / "case", **changed)


@pytest.fixture
def problems(priceclock):
    """The lines that `check` prints for a case with problems."""
    return lambda *arguments: priceclock("check", *arguments, status=2).out.splitlines()


@pytest.fixture
def priced(priceclock):
    def priced(path, period=16, day="2006-07-10"):
        ran = priceclock("price", path, "--day", day, "--period", period, "--json")
        return ran.json["periods"][str(period)]

    return priced
