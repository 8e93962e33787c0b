"""Short ways to run maintenance on bare assets."""

from tests.support import simulate

HOUR, DAY = 3600, 86400


def asset(*entries, **faults):
    """`entries` are pairs of a time and a state to force."""
    script = [{"at": at, "state": state} for at, state in entries]
    modes = {"drift": {"rate": 0}, "shift": {"bias": 1}}
    return {"type": "asset", "faults": {"script": script, "modes": modes, **faults}}


def policy(action="repair", assets="a", **options):
    return {"type": "maintenance", "assets": assets, "action": action, **options}


def on_failure(**options):
    return policy(when={"state": "failure"}, **options)


def crew(**options):
    return {"type": "crew", **options}


def run(duration, kpis=None, record=None, seed=0, **components):
    return simulate(components, duration, record or duration, kpis=kpis or {}, seed=seed)


def logged(result, event, component=None, unit=1):
    """The times and details of an event."""
    events = result.events[result.events.event == event]
    events = events[events.component == component] if component else events
    return list(zip(events.time / unit, events.detail, strict=True))


def times(*arguments, **options):
    return [time for time, _ in logged(*arguments, **options)]
