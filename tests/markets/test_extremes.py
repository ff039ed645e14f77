"""Markets at the stated limits, and large groups on one channel."""

import json
import random

import pytest

from spacheck.core.market_files import market_from_json
from spacheck.domains.spectrum.geometric import GeometricNetwork


def sites(places, path_loss):
    terms = {"bid": 1, "demand": 1, "power": 4, "threshold": 4}
    bidders = [terms | {"transmitter": [x, y], "receivers": [[0, y + 2]]} for x, y in places]
    top = {"format": 1, "kind": "spectrum", "channels": 1, "noise": 0}
    return top | {"path_loss": path_loss, "bidders": bidders}


def test_a_tiny_coordinate_at_the_highest_path_loss(cli, tmp_path):
    (tmp_path / "m.json").write_text(json.dumps(sites([("1e-400", 0), (0, 0.125)], 12)))
    (tmp_path / "o.json").write_text(json.dumps({"channels": [[0], [0]], "payments": [0, 0]}))
    assert cli("run", "spa-s", "m.json", "--json", "r.json").status == 0
    assert cli("verify", "m.json", "r.json", "--as", "spa-s").status == 0
    assert cli("verify", "m.json", "o.json", "--html", "o.html", "--json", "v.json").status == 1


@pytest.mark.parametrize("powers", [None, [1, 2, 3] * 40])
def test_a_large_group_is_summed_without_a_step_for_each_pair(powers, monkeypatch):
    rng = random.Random(0)
    places = [(rng.randint(0, 9), rng.randint(0, 5000)) for _ in range(120)]
    network = market_from_json(sites(places, 4)).network
    precise = list(network.loads(range(120), 0, precise=True, powers=powers, at=range(5)))

    pairs, at_receivers = [], GeometricNetwork._at_receivers
    monkeypatch.setattr(
        GeometricNetwork, "_at_receivers", lambda *given: pairs.append(1) or at_receivers(*given)
    )
    quick = list(network.loads(range(120), 0, powers=powers))
    assert len(pairs) == 120  # Each bidder's own signal.
    for one, other in zip(precise, quick):
        assert other.interference == pytest.approx(float(one.interference), rel=1e-12, abs=0)
