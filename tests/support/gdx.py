"""Writes GDX files (version 7, uncompressed), so that no test needs GAMS's own library."""

import math
from struct import pack

_ZERO, _NORMAL = b"\x05", b"\x0a"


def write_gdx(path, symbols):
    """A list of keys is a set, and a dict a parameter, whose zeros are left out as GAMS does.

    The symbols are a dict by name, or pairs of a name and its records.
    """
    codes = {}
    head = b"\2\x34\x12\4\x78\x56\x34\x12\x08" + pack("<d", math.pi) + b"{" + _text("GAMSGDX")
    head += pack("<ii", 7, 0) + _text("GDX Library") + _text("Priceclock's tests")
    body = bytearray(head + bytes(80))
    entries = []
    for name, records in symbols.items() if isinstance(symbols, dict) else symbols:
        is_set = not isinstance(records, dict)
        dimensions = len(next(iter(records)))
        rows = sorted(
            (
                tuple(codes.setdefault(label, len(codes) + 1) for label in key),
                _ZERO if is_set else _NORMAL + pack("<d", records[key]),
            )
            for key in records
            if is_set or records[key] or not dimensions
        )
        entries.append(
            _text(name)
            + pack("<qiBiiiB", len(body), dimensions, not is_set, 0, len(rows), 0, 0)
            + _text("")
            + pack("<BBi", 0, 0, 0)
        )
        body += _data(dimensions, rows)
    places = []
    for mark, content in (
        ("_SYMB_", pack("<i", len(entries)) + b"".join(entries)),
        ("_UEL_", pack("<i", len(codes)) + b"".join(map(_text, codes))),
        ("_SETT_", pack("<i", 1) + _text("")),
        ("_ACRO_", pack("<i", 0)),
        ("_DOMS_", pack("<i", 0) + _text("_DOMS_") + pack("<i", -1)),
    ):
        places.append(len(body))
        body += _text(mark) + content + _text(mark)
    index = pack("<i6q", 19510624, *places[:4], places[0], places[4])
    body[len(head) : len(head) + len(index)] = index
    path.write_bytes(body)
    return path


def _text(text):
    return bytes([len(text.encode())]) + text.encode()


def _data(dimensions, rows):
    """Each record gives its labels from the first that differs, as two bytes each."""
    data = [_text("_DATA_"), pack("<Bi", dimensions, len(rows)), pack("<ii", 0, 65000) * dimensions]
    before = (0,) * dimensions
    for key, value in rows:
        first = next((at for at in range(dimensions) if key[at] != before[at]), 0)
        data.append(pack(f"<B{dimensions - first}H", first + 1, *key[first:]) + value)
        before = key
    return b"".join(data) + b"\xff"
