from workflow.replay.expectations import differences


def notice(rule, **fields):
    return {"kind": "final_prices", "subject": "2006-07-10", "rule": rule, **fields}


def test_a_mapping_matches_in_the_keys_that_it_gives():
    published = notice("3.4", late=False, prices={"1": {"WKM": "50.00", "TKU": "49.00"}})
    entry = {"kind": "final_prices", "late": "no", "prices": {"1": {"WKM": "50.00"}}}
    assert differences([entry], [published]) == []


def test_a_difference_names_the_field_and_both_values():
    published = notice("3.4", prices={"1": {"WKM": "50.00"}})
    assert differences([notice("3.4", prices={"1": {"WKM": "51.00"}})], [published]) == [
        "expect 1 (final_prices 3.4 for 2006-07-10): prices.1.WKM is 50.00, not 51.00"
    ]


def test_a_list_must_match_whole():
    assert differences([notice("3.4", periods=["1"])], [notice("3.4", periods=[1, 2])])


def test_each_entry_needs_a_notice_of_its_own():
    (difference,) = differences([notice("3.4")] * 2, [notice("3.4")])
    assert difference.startswith("expect 2: no notice matches")


def test_a_loose_entry_leaves_a_strict_one_its_notice():
    entries = [{"kind": "final_prices"}, notice("3.22")]
    assert differences(entries, [notice("3.22"), notice("3.23.2")]) == []


def test_only_notices_of_the_expected_kinds_may_not_be_spare():
    published = [notice("3.22"), notice("3.23.2"), notice("3.6", kind="situation")]
    assert differences([notice("3.22")], published) == [
        "not expected: final_prices 3.23.2 for 2006-07-10"
    ]
