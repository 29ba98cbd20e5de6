import shutil

import pytest

import ramopt
from tests.plugins.degradation.plants import maintain, press, roll

HOSTILE = "</svg><script>alert(1)</script>$x^$"
OVERFLOW = """() => [...document.querySelectorAll("html, .scroll")]
    .filter(e => e.scrollWidth > e.clientWidth + 1).length"""
CLIPPED = """() => [...document.querySelectorAll("svg text")].filter(text => {
    const inner = text.getBoundingClientRect(), outer = text.closest("svg").getBoundingClientRect();
    return inner.left < outer.left - 1 || inner.right > outer.right + 1
        || inner.top < outer.top - 1 || inner.bottom > outer.bottom + 1;
}).map(text => text.textContent)"""

SHORT = {"model.horizon": 50, "decision.maintain_at": [20]}


def titles(result):
    return [figure["title"] for figure in result.figures]


def hostile_result():
    row = {"stage": HOSTILE, "unit": HOSTILE, "cost": 1, "mtbf": 9, "mttr": 1}
    model = {
        "use": "kronecker-ctmc",
        "horizon": 9,
        "equipment": [row],
        "tanks": {HOSTILE: {"draw": 1, "sizes": [1], "costs": [1]}},
    }
    return ramopt.load({"title": HOSTILE, "model": model}).evaluate()


@pytest.mark.parametrize(
    ("make", "wanted"),
    [
        (
            lambda: ramopt.load_example("air-separation", {"optimizer.use": "annealing"}).run(),
            ["Cost by part", "Convergence", "Downtime by stage", "Cost against tank size, all else held"],
        ),
        (
            lambda: ramopt.load_example("combined-cycle").sensitivity(["cost.life"]),
            [
                "Sensitivity",
                "Cost by part",
                "Status probabilities",
                "Importance for availability",
                "Importance for power",
            ],
        ),
        (
            lambda: ramopt.load_example("lng-power/trade-off", {"optimizer.evaluations": 100}).run(),
            ["The Pareto front"],
        ),
        (
            lambda: ramopt.load_example("heating", SHORT).sweep({"cost.budget": [1, 2]}),
            ["Sweep: score", "Sweep: availability"],
        ),
        (
            lambda: ramopt.load_example("air-separation").sweep({"model.outage": ["whole", "sojourn"]}),
            ["Sweep: total_cost", "Sweep: availability"],
        ),
        (lambda: press([roll(0), maintain(4)]).evaluate(), ["Schedule", "Wear against its limit"]),
    ],
)
def test_each_picture_is_drawn(make, wanted):
    result = make()
    assert titles(result) == wanted
    drawn = [each for pair in result.drawings for each in pair.values() if each]
    assert result.to_html().count("<svg") == len(wanted) + len(drawn)


def test_maintenances_are_marked_and_axes_carry_units():
    result = ramopt.load_example("heating").evaluate()
    assert result.figures[-1]["x_marks"] == {"maintenance": [90, 110, 120, 130]}
    assert all(
        words in result.to_html() for words in (">time (d)<", "availability_error", "How sure", "numpy")
    )


def test_a_stored_result_is_drawn_again(cli, tmp_path):
    cli("evaluate", "--example", "whole-site", "--out", "out")
    first = (tmp_path / "out/report.html").read_text()
    (tmp_path / "out/report.html").unlink()
    assert cli("report", "out/result.json").status == 0
    assert (tmp_path / "out/report.html").read_text() == first
    (tmp_path / "out/result.json").write_text('{"format": 2, "status": "optimal"}')
    assert "format 2 is newer" in cli("report", "out").err


def test_users_text_stays_text():
    html = hostile_result().to_html()
    assert "<script" not in html
    assert "$x^$" in html


def test_a_result_with_no_solution_has_a_report():
    result = ramopt.load_example("air-separation").run(time_limit=1e-9)
    assert "No design that meets the goal was found" in result.to_html()


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not on PATH")
def test_in_a_browser(tmp_path):
    from playwright.sync_api import sync_playwright

    ramopt.load_example("air-separation").run().save(tmp_path)
    with sync_playwright() as playwright:
        page, seen = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(), []
        page.on("console", lambda message: seen.append(message.text))
        page.on("request", lambda request: request.url.startswith("file:") or seen.append(request.url))
        page.goto((tmp_path / "report.html").as_uri())
        for width in (1280, 375):
            page.set_viewport_size({"width": width, "height": 800})
            assert (page.evaluate(OVERFLOW), page.evaluate(CLIPPED)) == (0, [])
        assert "5924.66" in page.inner_text(".answer")
    assert seen == []
