"""The GDX reader crashes on a damaged index, which must not take the command down with it."""

import pytest

from tests.support.gdx import write_gdx

pytest.importorskip("polars_gdx", reason="the gdx extra is not installed")


@pytest.mark.parametrize(
    "damage",
    [lambda data: data[:-9], lambda data: data.replace(b"_UEL_", b"_UFL_", 1)],
    ids=["cut in its last section", "one changed byte"],
)
def test_a_file_with_a_damaged_index_is_refused(priceclock, tmp_path, damage):
    path = write_gdx(tmp_path / "case.gdx", {"i_node": [("OTA2201",)]})
    path.write_bytes(damage(path.read_bytes()))
    assert "case.gdx is damaged or cut short" in priceclock("realtime", "price", path, status=2).err
