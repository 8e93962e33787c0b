"""Models that earlier releases stored still open, and estimate what they did then. Never rewrite the files.

Both were fitted to quality = 5 + 2 dose - flow + 0.05 dose flow, with the dose of two minutes before.
"""

from math import nan
from pathlib import Path

import pytest

import cosim

MODELS = Path(__file__).parent / "format-1" / "models"


@pytest.mark.parametrize(
    ("kind", "estimates"),
    [("polynomial", [3.6, 6.6, 16.4]), ("network", [3.6038667503, 6.6108287703, 16.0694201122])],
)
def test_a_model_of_format_1_gives_its_pinned_estimates(kind, estimates):
    components = {
        "dose": cosim.Source(points=[(0, 2), (60, 4), (120, 9)]),
        "flow": cosim.Source(points=[(0, 6), (180, 8), (240, 12)]),
        "soft": cosim.SoftSensor(model=MODELS / f"{kind}.json"),
    }
    record = {"every": "1 min", "signals": ["soft", "soft.outside"]}
    signals = cosim.Scenario(duration="4 min", components=components, record=record).run().signals
    assert list(signals["soft"]) == pytest.approx([nan, nan, *estimates], rel=1e-9, nan_ok=True)
    assert list(signals["soft.outside"]) == [0, 0, 0, 0, 1]
