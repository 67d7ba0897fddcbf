"""The first interval of every public case, against SPD and vSPD. `make agreement` runs them all."""

import pytest

from benchmarks import agreement
from rules.nz_realtime.spd.reading import read_intervals

pytest.importorskip("polars_gdx", reason="the gdx extra is not installed")


def test_every_case_agrees_with_spd_or_vspd(public_data):
    found = {
        folder.name: next(agreement.compare(folder, most=1))
        for folder in sorted((public_data / "spd").iterdir())
    }
    assert len(found) >= 24
    assert {name: each for name, each in found.items() if not each.is_met} == {}
    assert agreement.share_of_all(list(found.values())) >= agreement.OF_ALL_PRICES


def test_a_real_case_is_the_same_once_imported(priceclock, public_data, tmp_path):
    (file,) = (public_data / "spd" / "RTD_202502192350").glob("*.gdx")
    assert priceclock("import", file, "case", "--json").json["warnings"] == []
    assert list(read_intervals(tmp_path / "case")) == list(read_intervals(file))


def test_one_changed_byte_in_a_compressed_file_is_refused(priceclock, public_data, tmp_path):
    (file,) = (public_data / "spd" / "RTD_202502192350").glob("*.gdx")
    data = bytearray(file.read_bytes())
    data[len(data) // 2] ^= 1
    (tmp_path / "case.gdx").write_bytes(data)
    assert "case.gdx is damaged" in priceclock("realtime", "price", "case.gdx", status=2).err
