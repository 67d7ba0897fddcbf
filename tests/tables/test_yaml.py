import os

import pytest
import yaml

from workflow.errors import BadInput
from workflow.tables import limits, read_yaml, yaml_text


@pytest.fixture(params=["CBaseLoader", "BaseLoader"])
def load(request, saved, monkeypatch):
    """Reads with libyaml, and with the parser that stands in where that is absent."""
    if not hasattr(yaml, request.param):
        pytest.skip("PyYAML was built without libyaml")
    monkeypatch.setattr(yaml_text, "_PARSER", getattr(yaml, request.param))
    return lambda content: read_yaml(saved(content, "events.yaml"))


@pytest.mark.parametrize(
    "value",
    [
        *("3.10", "no", "NO", "on", "10:00", "010", "0x1F", "1e3", "1_000", ".inf", "0.1000"),
        *("2006-07-10", "2006-07-11 07:15:00", "$1,250.50", "12345678901234567890.01"),
    ],
)
def test_a_value_stays_as_it_was_typed(load, value):
    assert load(f"value: {value}\n{value}: key") == {"value": value, value: "key"}


def test_only_a_plain_null_or_nothing_is_none(load):
    assert load("- null\n- ~\n-\n- 'null'\n- ''\n- None") == [None, None, None, "null", "", "None"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_yaml_may_be_saved_as_tables_are(load, encoding, line_end):
    assert load(f"---{line_end}a: Café{line_end}b: 2".encode(encoding)) == {"a": "Café", "b": "2"}


def test_anchors_and_merges_work(load):
    document = load("- &row {node: WKM, mw: 1}\n- {<<: *row, mw: 2}")
    assert document[1] == {"node": "WKM", "mw": "2"}


def doubling_aliases(levels):
    lines = (f"- &a{n} [*a{n - 1}, *a{n - 1}]" for n in range(1, levels))
    return "\n".join(["- &a0 [x]", *lines])


def nesting_aliases(levels):
    return "\n".join(["- &a0 [x]", *(f"- &a{n} [*a{n - 1}]" for n in range(1, levels))])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a: 1\na: 2", "line 2: the key 'a' is given twice"),
        ("a: {price: 1,250.50}", "the comma before 250.50 splits a number"),
        ("a:\n\tb: 1", "line 2: YAML is indented with spaces"),
        ("a:\xa01\nb: 2", "no-break space"),
        ("```yaml\na: 1\n```", "code fence"),
        ("a: 1\n---\nb: 2", "a second document"),
        ("a: !!python/name:int ''", "is not allowed"),
        ("a: &a [*a]", "no finished anchor"),
        ("a: [1, 2\nb: 3", "from line 1"),
        ("a: \x07", "control character"),
        ("[a]: 1", "a key must be text"),
        pytest.param("[" * 100_000, "nesting", id="very deep"),
        pytest.param("[" * 41 + "]" * 41, "nesting is deeper than the limit of 40", id="deep"),
        pytest.param(nesting_aliases(50), "deeper than the limit of 40", id="deep aliases"),
        pytest.param(doubling_aliases(30), "limit of 1,000,000 values", id="many aliases"),
    ],
)
def test_what_would_change_a_value_or_exhaust_the_machine_is_refused(load, content, cause):
    with pytest.raises(BadInput, match=r"^events\.yaml") as raised:
        load(content)
    assert cause in str(raised.value)


def test_a_file_over_the_limit_is_refused(saved):
    os.truncate(path := saved("a: 1", "events.yaml"), limits.YAML_BYTES + 1)
    with pytest.raises(BadInput, match="over the limit of 32 MB"):
        read_yaml(path)
