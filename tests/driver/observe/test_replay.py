"""Drives the page of `mlc observe --html` in headless Chromium."""

from collections import Counter
from pathlib import Path

import pytest
from playwright.sync_api import expect


@pytest.fixture
def replay(browser, build, execute, mlc, tmp_path):
    page, problems = browser.new_page(), []
    page.on("pageerror", problems.append)
    page.on("dialog", problems.append)
    page.on("request", lambda request: request.url.endswith("/page.html") or problems.append(request.url))

    def opened(program):
        execute(build(program, lazy=True), MLC_OBSERVE_LOG="log")
        assert mlc("observe", "log", "--html", "page.html").returncode == 0
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield opened
    page.close()
    assert problems == []


def nodes(page):
    """The state and the text of each that can be seen."""
    read = "all => all.map(each => [each.classList[0], each.querySelector('.name').textContent])"
    return [tuple(each) for each in page.eval_on_selector_all("svg g:not(.unborn)", read)]


def test_stepping_shows_each_state_of_a_node(replay):
    page = replay('let () = print_int (fst (observe "pair" (1 + 1, 3)))')
    pair, unevaluated = ("evaluated", ","), ("unevaluated", "_")
    steps = [[], [unevaluated], [("running", "?")], [pair, unevaluated, unevaluated]]
    steps += [[pair, ("running", "?"), unevaluated], [pair, ("evaluated", "2"), unevaluated]]
    for expected in steps[:-1]:
        assert nodes(page) == expected
        page.click("#step")
    expect(page.locator("#event")).to_have_text("line 4:  2 1 Cons 0 2")
    expect(page.locator("#step")).to_be_disabled()
    for expected in reversed(steps):
        assert nodes(page) == expected
        page.keyboard.press("ArrowLeft")
    page.locator("#scrub").fill("4")
    fills = page.eval_on_selector_all("svg rect", "all => all.map(each => getComputedStyle(each).fill)")
    assert len(set(fills)) == 3


def test_it_plays_and_scrubs_both_ways(replay):
    page = replay(Path(__file__).parents[2] / "observed" / "tree_numbering.ml")
    page.select_option("#speed", "200")
    page.click("#play")
    expect(page.locator("#count")).to_have_text("56 / 56")
    finished = nodes(page)
    assert Counter(state for state, _ in finished) == {"evaluated": 27, "unevaluated": 5}
    page.locator("#scrub").fill("14")
    midway = nodes(page)
    assert ("running", "?") in midway
    page.click("#rewind")
    expect(page.locator("#count")).to_have_text("0 / 56")
    assert nodes(page) == []
    page.locator("#scrub").fill("14")
    assert nodes(page) == midway
    page.keyboard.press("End")
    assert nodes(page) == finished


def test_a_function_shows_its_calls(replay):
    page = replay('let () = let f = observe "f" succ in print_int (f 1 + f 5)')
    page.click("#last")
    assert [text for _, text in nodes(page)] == ["fun", "\u2192", "1", "2", "\u2192", "5", "6"]


def test_labels_and_strings_stay_text(replay):
    label, text = "</script><img src=x onerror=alert(1)>", "<!--<script>é&amp;"
    page = replay(f'let () = print_string (observe "{label}" "{text}")')
    page.click("#last")
    assert page.locator("h2").text_content() == label
    assert nodes(page) == [("evaluated", f'"{text}"')]
    assert page.locator("img").count() == 0


def test_a_long_log_is_drawn_in_part_and_says_so(replay):
    page = replay('let () = List.iter ignore (observe "long" (List.init 30000 succ))')
    page.click("#last")
    expect(page.locator("#warnings")).to_contain_text("the first 100,000 events")
    expect(page.locator("#warnings")).to_contain_text("is not drawn")
    assert 1000 < len(nodes(page)) < 10000
