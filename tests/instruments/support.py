"""Short ways to run one instrument."""

from tests.support import simulate

DAY = 86400


def source(given):
    if isinstance(given, dict):
        return {"type": "source", **given}
    return {"type": "source", "points" if isinstance(given, list) else "value": given}


def line(end):
    """A source that equals the time, up to `end`."""
    return {"points": [[0, 0], [end, end]], "interpolate": "linear"}


def instrument(kind, given, duration, record, others, seed=0, kpis=None, **options):
    components = {"x": source(given), "it": {"type": kind, "input": "x", **options}, **(others or {})}
    ports = ["x", "it", "it.state", *(["it.error"] if kind == "sensor" else [])]
    return simulate(components, duration, record, ports, seed=seed, kpis=kpis or {})


def sensor(given=5, duration=10, record=1, others=None, **options):
    return instrument("sensor", given, duration, record, others, **{"every": 1} | options)


def actuator(given=5, duration=10, record=1, others=None, **options):
    return instrument("actuator", given, duration, record, others, **options)


def column(result, name="it"):
    return result.signals[name].to_numpy()


def script(*entries):
    return {"script": list(entries)}


def states(result, component="it"):
    events = result.events
    changes = events[(events.component == component) & (events.event == "state")]
    return list(zip(changes.time, changes.detail, strict=True))


def history(faults, duration, others=None, seed=0):
    """The changes of state of an asset with these faults."""
    components = {"it": {"type": "asset", "faults": faults}, **(others or {})}
    return states(simulate(components, duration, duration, [], seed=seed))
