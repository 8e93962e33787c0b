"""`opened` also checks that a page logs nothing, fetches nothing, and fits the screen."""

import pytest

from tests.report.support import ODD, noisy_study, opened, station

RANGES = "[...document.querySelectorAll('.timed')].map((figure) => figure.layout.xaxis.range)"


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def hovered(page, target):
    target.scroll_into_view_if_needed()
    box = target.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.wait_for_selector(".hoverlayer text")
    return texts(page, ".hoverlayer text")


def test_a_run(browser, run, tmp_path):
    with opened(browser, run.report(tmp_path / "r.html")) as page:
        assert texts(page, "h2") == ["KPIs", "Signals", "Timeline", "Wiring", "Events", "Set-up"]
        assert page.locator(".scatterlayer .trace").count() == 6
        assert page.locator(".barlayer .point").count() == 11

        plot = page.locator(".nsewdrag").first
        box = plot.bounding_box()
        page.mouse.move(box["x"] + box["width"] / 4, box["y"] + 50)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 50, steps=2)
        page.mouse.up()
        page.wait_for_selector(".timed:last-of-type .xtick:has-text('22 min')")
        assert page.evaluate(RANGES) == [pytest.approx([15, 30], abs=0.2)] * 4
        page.locator("[data-title^='Reset']").nth(1).dispatch_event("click")
        page.wait_for_selector("#timeline .xtick:has-text('50 min')")
        assert page.evaluate(RANGES) == [[0, 60]] * 4

        page.fill(".log input", "RADIO down")
        assert texts(page, ".log > .scroll tbody tr:visible td") == ["00:30:00", "radio", "state", "down"]


def test_a_run_with_odd_names_on_a_phone(browser, tmp_path):
    result = station(ODD, unit=ODD, description=ODD, kpis={ODD: {"type": "max", "signal": ODD}})
    with opened(browser, result.report(tmp_path / "r.html"), width=390) as page:
        for place in (".description", ".tiles dt", ".ytitle", ".annotation-text", ".wiring title", ".log td"):
            assert ODD in texts(page, place), place
        assert f"{ODD} · reading" in texts(page, ".legendtext")
        assert any(ODD in text for text in hovered(page, page.locator(".nsewdrag").first))
        legend, plot = (page.locator(part).first.bounding_box() for part in (".legend .bg", ".nsewdrag"))
        assert legend["y"] + legend["height"] <= plot["y"] + 1
        assert plot["height"] == pytest.approx(180, abs=15)


def test_a_study(browser, study, tmp_path):
    with opened(browser, study.report(tmp_path / "r.html")) as page:
        assert texts(page, ".answer p") == study.answer.splitlines()
        assert texts(page, ".charts h3") == ["cost by case", "gain by case", "gain against cost"]
        assert texts(page, "#ranking tbody th") == [f"x.mean={mean}" for mean in (4, 6, 8, 2)]
        assert page.locator(".errorbar .yerror").count() == 12


def test_a_study_with_odd_names_and_failed_runs_on_a_phone(browser, tmp_path):
    cases = {ODD: {"components.x.mean": 5}, "frail": {"components.x.fails_above": 0}}
    with pytest.warns(UserWarning, match="failed"):
        result = noisy_study(ODD, replicates=10, cases=cases, description=ODD)
    failed = len(result.failures)
    assert 0 < failed < 10
    with opened(browser, result.report(tmp_path / "r.html"), width=390) as page:
        for place in (".description", ".ytitle", ".xtitle", "#kpis h3", "#kpis tbody th"):
            assert ODD in texts(page, place), place
        assert texts(page, ".xtick")[0].startswith("<b>x</b> &l")
        assert hovered(page, page.locator(".point").first)[0].startswith(ODD + ODD)
        assert f"{failed} of 20 runs failed" in texts(page, ".caution")[0]
        assert f"{10 - failed} of 10 runs" in texts(page, "#kpis .badge")
        assert page.locator("#failed-runs tbody tr").count() == failed
