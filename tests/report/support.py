"""Made-up results, and a browser to look at their reports."""

import json
import re
import shutil
from base64 import b64decode
from contextlib import contextmanager

import numpy as np
import pyarrow as pa

import cosim
from cosim.results.result import Result
from tests.support import absent, simulate

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-gpu"]
ODD = "<b>x</b> &lt; %{y} $a$ <!-- </script><i>"
"""A name that HTML, plotly's tags, its templates and TeX would each read as their own."""


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    if not (path := shutil.which("chromium") or shutil.which("google-chrome")):
        absent("chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@contextmanager
def opened(browser, report, width=1280, scale=1):
    """The report with its figures drawn. It may log nothing, fetch nothing, and not scroll sideways."""
    page = browser.new_page(viewport={"width": width, "height": 900}, device_scale_factor=scale, offline=True)
    complaints, requests = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.set_default_timeout(120_000)
    page.goto(report.resolve().as_uri())
    page.wait_for_selector("body[data-drawn]")
    yield page
    assert page.evaluate("document.documentElement.scrollWidth") == width
    page.close()
    assert complaints == []
    assert requests == [report.resolve().as_uri()]


def words(report):
    """A report without its scripts and its style."""
    return re.sub(r"(?s)<(script|style)\b.*?</\1>", "", report.read_text("utf-8"))


def figures(report):
    def unpacked(item):
        return np.frombuffer(b64decode(item["bdata"]), "<f8") if "bdata" in item else item

    found = re.findall(r'<script type="application/json">(.*?)</script>', report.read_text("utf-8"))
    return [json.loads(text, object_hook=unpacked) for text in found]


def station(sensor="lt", unit="m", **rest):
    """An hour in which a sensor shifts from 10 to 20 min, its link is down from 30 to 35 min, and its
    calibration at 45 min waits for two minutes behind other work and then takes five."""
    script = [{"at": "10 min", "state": "shift", "bias": 1, "until": "20 min"}]
    work = {"type": "maintenance", "crew": "crew"}
    components = {
        "level": {"type": "source", "points": [[0, 3], ["1 h", 4]], "interpolate": "linear", "unit": unit},
        sensor: {"type": "sensor", "input": "level", "every": 10, "faults": {"script": script}},
        "radio": {"type": "link", "input": sensor, "outages": [{"start": "30 min", "end": "35 min"}]},
        "lic": {"type": "pid", "input": "radio", "every": 10, "setpoint": 3.5, "kp": 1},
        "pump": {"type": "asset"},
        "crew": {"type": "crew", "size": 1},
        "oil": work | {"assets": ["pump"], "action": "repair", "at": ["44 min"], "takes": "3 min"},
        "rounds": work | {"assets": [sensor], "action": "calibrate", "at": ["45 min"], "takes": "5 min"},
    }
    signals = ["radio.age", "lic", "radio", sensor, "level"]
    return simulate(components, "1 h", every=10, signals=signals, **rest)


def made_up(signals, events=None):
    """A run with these columns and events, as if it had been simulated."""
    real = simulate({"pump": {"type": "asset"}})
    tables = {"signals": pa.table(signals), "events": pa.table(events) if events else real.arrow("events")}
    end = float(signals["time"][-1])
    info = real.info | {"duration": end, "reached": end}
    return Result(info, lambda name: tables[name] if name in tables else real.arrow(name), None)


class Noisy(cosim.Component):
    """Gives `mean` plus a standard normal draw, or fails if that draw is above `fails_above`."""

    mean: float = 0.0
    fails_above: float = 100.0

    def build(self, ctx):
        output, luck = ctx.output(initial=0.0), ctx.rng("luck").normal()

        def step():
            if luck > self.fails_above:
                raise ValueError(ODD)
            output.set(self.mean + luck)

        ctx.every(cosim.Period.parse(1), step)


def noisy_study(gain="gain", **settings):
    """Its KPIs are the draw, and its square as a `cost`."""
    kpis = {gain: {"type": "last", "signal": "x"}, "cost": {"type": "last", "signal": "square"}}
    components = {"x": Noisy(), "square": cosim.Expression(formula="x^2")}
    scenario = cosim.Scenario(duration=1, components=components, kpis=kpis)
    return cosim.Study(scenario=scenario, **settings).run(workers=1)
