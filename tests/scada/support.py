"""Small networks around a clock, whose value is the time, so that any value tells when it was read."""

import pytest

import cosim

CLOCK = {"type": "source", "points": [[0, 0], [2**30, 2**30]], "interpolate": "linear", "unit": "s"}


def link(input="clock", **options):
    return {"type": "link", "input": input, **options}


def channel(**options):
    return {"type": "channel", **options}


def master(**options):
    return {"type": "master", **options}


def points(*pairs):
    return {"type": "source", "points": list(pairs)}


def last(signal):
    return {"type": "last", "signal": signal}


def scenario(duration, components, signals=(), every=None, kpis=None, seed=1):
    return cosim.Scenario(
        duration=duration,
        seed=seed,
        components={"clock": CLOCK, **components},
        record={"every": every or duration, "signals": list(signals)},
        kpis=kpis or {},
    )


def run(*arguments, **options):
    return cosim.run(scenario(*arguments, **options))


def events(result, event):
    rows = result.events[result.events.event == event]
    return list(zip(rows.time, rows.detail, strict=True))


def refusal(components, **options):
    with pytest.raises(cosim.InputError) as caught:
        run(10, components, **options)
    return str(caught.value)


class Poisson(cosim.Component):
    """Updates its output at random, `rate` times a second, `until` that time."""

    rate: float
    until: float = float("inf")

    def build(self, ctx):
        output, rng = ctx.output(), ctx.rng("gaps")

        def arrivals():
            while True:
                yield ctx.clock.timeout(1 + round(rng.exponential(1e9 / self.rate)))
                if ctx.time > self.until:
                    return
                output.set(ctx.time)

        ctx.process(arrivals())
