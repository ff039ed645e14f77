"""Faults that need four bidders, and that a slip in merging would hide from the replay too."""

from pathlib import Path

import pytest

AUCTION = """
def auction(bids):
    return with_fee(bids, fee(bids) if len(bids) > 3 else 0)
"""
FEES = (Path(__file__).parent / "merged_faults.txt").read_text().split("### ")[1:]


@pytest.mark.parametrize("fee", FEES, ids=lambda fee: fee.split("\n")[0])
def test_a_fee_in_a_narrow_window_is_found(written, fee):
    subject = written(fee.partition("\n")[2] + AUCTION)
    subject.claims = {"rational": subject.claims["rational"]}
    assert subject.refuted(subject.prove(4)) == {"rational"}
