"""Which rulebook `run` gives a case to, when none is named."""

from copy import copy

from workflow.rulebook import RULEBOOKS


def test_only_one_built_in_rulebook_takes_a_case():
    """`run` relies on this to leave the others unimported."""
    built_in = sorted(RULEBOOKS.built_in_names())
    assert len(built_in) == 4
    assert [name for name in built_in if RULEBOOKS[name].case_event] == ["nz-electricity"]


def test_run_asks_which_rulebook_when_an_outside_one_takes_a_case_too(priceclock, fixtures):
    outside = copy(RULEBOOKS["nz-electricity"])
    outside.name = "other-market"
    ring = fixtures / "nz-electricity" / "ring"
    with RULEBOOKS.using(outside.name, outside):
        refused = priceclock("run", ring, "--day", "2006-07-10", status=2)
    assert "choose nz-electricity or other-market with --rulebook" in refused.err
