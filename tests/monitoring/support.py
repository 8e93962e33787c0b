"""What the tests of detectors share."""

import pandas as pd

from cosim.monitoring.detector import Detector, Verdict


class Above(Detector):
    """Abnormal above 0; the input is the suspect, but above 1 it is `other`."""

    input: str = "x"

    def build(self, ctx):
        def judge(values):
            (x,) = values
            return None if x != x else Verdict(x > 0, "other" if x > 1 else self.input)

        self.watch(ctx, [ctx.input(self.input)], judge, suspects=["other"])


def frame(**columns):
    """A table with a row each second."""
    data = pd.DataFrame(columns, dtype=float)
    return data.set_index(data.index.astype(float).rename("time"))


def steps(*values, every=1):
    """A source that takes the values one after the other."""
    return {"type": "source", "points": [[every * index, float(value)] for index, value in enumerate(values)]}
