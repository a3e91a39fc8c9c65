"""Each page at 390×844, by touch."""

import pytest

from tests.support.dashboard import Tab

pytestmark = pytest.mark.slow


@pytest.fixture
def phone(browser, server):
    visitor = Tab(browser, server.url, viewport={"width": 390, "height": 844}, has_touch=True, is_mobile=True)
    visitor.screen = visitor.page.context.new_cdp_session(visitor.page)
    yield visitor
    assert visitor.page.evaluate("document.querySelector('[data-testid=stMain]').scrollWidth") <= 390
    visitor.close()
    assert visitor.problems == []


def touch(phone, event, *place):
    points = [{"x": place[0], "y": place[1]}] if place else []
    phone.screen.send("Input.dispatchTouchEvent", {"type": f"touch{event}", "touchPoints": points})
    phone.page.wait_for_timeout(30)


def swipe(phone, x, y, dx, dy):
    """Leaves the finger down."""
    touch(phone, "Start", x, y)
    for step in range(1, 7):
        touch(phone, "Move", x + dx * step / 6, y + dy * step / 6)


def scrolled(phone):
    return phone.page.get_by_test_id("stMain").evaluate("(main) => main.scrollTop")


def assert_scrolls_over_the_plot(phone):
    box = phone.page.locator(".plot").first.bounding_box()
    swipe(phone, 220, min(box["y"] + 250, 800), 0, -150)
    touch(phone, "End")
    phone.until(lambda: scrolled(phone) > 50)


def go(phone, page):
    phone.page.locator(".st-key-pages").get_by_role("link", name=page).tap()


def test_the_explorers_sliders_lie_under_the_plot_and_follow_a_finger(phone):
    phone.open("/?vegas=off").page.get_by_test_id("stMain").get_by_role("slider").last.wait_for()
    plot, last = phone.rest().page.locator(".plot").bounding_box(), phone.slider("t_nuc").bounding_box()
    assert plot["y"] + plot["height"] < last["y"] < 844 - last["height"]
    before = phone.numbers()
    share = phone.slider("t_nuc").evaluate("(input) => input.value / input.max")
    swipe(phone, last["x"] + 12 + share * (last["width"] - 24), last["y"] + last["height"] / 2, 60, 0)
    assert phone.numbers()["Peak frequency"] != before["Peak frequency"] and phone.params["t_nuc"] == "1000"
    touch(phone, "End")
    phone.until(lambda: float(phone.params["t_nuc"]) > 1e4)
    assert_scrolls_over_the_plot(phone.rest())


def test_a_tap_on_the_map_opens_that_place(phone):
    go(phone.open("/?vegas=off"), "Reach")
    phone.until(lambda: phone.trace("best SNR"))
    assert phone.rest().slider("alpha_star").bounding_box()["y"] > phone.page.locator(".plot").bounding_box()["y"]
    phone.page.touchscreen.tap(*phone.pixel(1e6, 100))
    phone.until(lambda: 3e5 < float(phone.params.get("t_nuc", 0)) < 3e6)


def test_the_paper_page_scrolls_and_exports(phone):
    go(phone.open("/?vegas=off"), "Paper")
    phone.see("Fig. 9")
    assert_scrolls_over_the_plot(phone.rest())
    phone.page.get_by_text("Export this figure").nth(1).tap()
    assert phone.download("PDF").startswith(b"%PDF")
    assert phone.download("CSV").startswith(b"curve,panel,x,y")


def test_next_lands_at_the_top_of_the_lesson(phone):
    go(phone.open("/?vegas=off"), "Learn")
    question, following = phone.page.locator(".question").inner_text(), phone.page.get_by_role("button", name="Next")
    following.scroll_into_view_if_needed()
    assert scrolled(phone.rest()) > 100
    following.tap()
    phone.until(lambda: phone.page.locator(".question").inner_text() != question and scrolled(phone) == 0)
