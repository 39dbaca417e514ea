"""Results, and the classes of errors and warnings, against regression values: our own output."""

import pytest

from ..tools import regression

CALLS, RECORDED = regression.calls(), regression.recorded()


def test_every_call_is_recorded():
    assert list(CALLS) == list(RECORDED)


@pytest.mark.parametrize("call", RECORDED)
def test_the_outcome_is_as_recorded(call):
    if "PCPSAFT" in call:
        pytest.importorskip("feos")
    regression.assert_as_recorded(regression.outcome(CALLS[call]), RECORDED[call])
