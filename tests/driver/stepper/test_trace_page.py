"""Drives the page of `mlc trace` and `mlc explain` in headless Chromium."""

import pytest
from playwright.sync_api import expect


@pytest.fixture
def opened(browser, mlc, tmp_path):
    page, problems = browser.new_page(), []
    page.on("pageerror", problems.append)
    page.on("dialog", problems.append)
    page.on("request", lambda request: request.url.endswith("/page.html") or problems.append(request.url))

    def open_page(*arguments):
        assert mlc(*arguments, "-o", "page.html").returncode == 0
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield open_page
    page.close()
    assert problems == []


def change(page):
    """The rule, what went, and what came."""
    return [page.locator(f"#state {part}").all_text_contents() for part in ("#rule", "del", "mark")]


def test_it_steps_both_ways_and_marks_what_changed(opened):
    page = opened("trace", "--machine", "arith", "-e", "2 * 3")
    changes = [
        [["start"], [], []],
        [["LDI"], ["LDI(2) :", "[]"], ["2"]],
        [["LDI"], ["LDI(3) :"], ["3 :"]],
        [["MUL"], ["MUL", "3 : 2"], ["[]", "6"]],
    ]
    expect(page.locator("#back")).to_be_disabled()
    for expected in changes[:-1]:
        assert change(page) == expected
        page.click("#step")
    expect(page.locator("#step")).to_be_disabled()
    expect(page.locator("footer")).to_have_text("value: 6  (3 steps)")
    for expected in reversed(changes):
        assert change(page) == expected
        page.keyboard.press("ArrowLeft")
    page.click("#history tr:has-text('3 : 2')")
    expect(page.locator("#count")).to_have_text("2 / 3")
    page.click("#play")
    expect(page.locator("#count")).to_have_text("3 / 3")


def test_a_derivation_grows_and_is_then_concluded(opened):
    page = opened("trace", "--machine", "natural", "-e", "1 + 2")
    page.locator("#scrub").fill("2")
    assert page.locator(".judgement:not(.later)").all_text_contents() == ["0 Op [] ⊢ 1 + 2 ⇒ ?", "1 Const [] ⊢ 1 ⇒ 1"]
    page.click("#last")
    assert change(page) == [["Op"], [], ["3"]]
    page.keyboard.press("Home")
    assert page.locator(".judgement:not(.later)").count() == 1


def test_a_long_run_draws_only_the_steps_near_by(opened):
    page = opened("trace", "--machine", "k", "-e", "let rec f x = f (x + 1) in f 0", "--fuel", "3000")
    page.click("#last")
    expect(page.locator("#count")).to_have_text("3000 / 3000")
    assert page.locator("#history tr").count() < 250


def test_inference_has_the_same_page(opened):
    page = opened("explain", "-e", "λx. x x")
    page.click("#last")
    expect(page.locator("#rule")).to_have_text("Occurs-Check")


def test_text_stays_text(opened):
    text = "</script><img src=x onerror=alert(1)><!--"
    page = opened("trace", "--machine", "l", "-e", f'failwith "{text}"')
    expect(page.locator("footer")).to_contain_text(text)
    assert page.locator("img").count() == 0
