"""Opening a report in Chromium, and hearing of every error and request."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

# These keep the browser itself off the network.
FLAGS = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip


@contextmanager
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        reason = "Chromium is not on PATH. On Debian: make browser"
        (pytest.fail if os.environ.get("OBCPROC_NEEDS_BROWSER") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@contextmanager
def opened(browser, report):
    """The page at laptop size. Leaving the block checks that it logged nothing, and asked for nothing but itself."""
    context = browser.new_context(viewport={"width": 1366, "height": 768}, offline=True)
    page, complaints, requests = context.new_page(), [], []
    page.set_default_timeout(20_000)
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error.stack))
    page.on("request", lambda request: requests.append(request.url))
    try:
        page.goto(report.as_uri())
        assert not complaints
        settle(page)
        yield page
        settle(page)
    finally:
        context.close()
    assert not complaints
    assert len([url for url in requests if not url.startswith(("blob:", "data:"))]) == 1


def settle(page):
    page.wait_for_selector("body[aria-busy=false]")


def panel(page, title):
    return page.get_by_role("img", name=title, exact=True)


def spans(canvas):
    """Its x axis, then its y axis."""
    return canvas.evaluate("({parentNode: {plot}}) => [...plot.x.span, ...plot.y.span]")


def picture(canvas):
    settle(canvas.page)
    return canvas.evaluate("canvas => canvas.toDataURL()")


def position(canvas, x, y):
    """Where a place on its axes lies on the canvas."""
    settle(canvas.page)
    return canvas.evaluate("({parentNode: {plot}}, [x, y]) => ({x: plot.px(x), y: plot.py(y)})", [x, y])


def colour(canvas, x, y):
    place = position(canvas, x, y)
    return canvas.evaluate(
        """(canvas, {x, y}) => {
            const copy = new OffscreenCanvas(1, 1).getContext("2d");
            copy.drawImage(canvas, -Math.floor(x), -Math.floor(y));
            return [...copy.getImageData(0, 0, 1, 1).data.slice(0, 3)];
        }""",
        place,
    )


def readout(canvas, x, y):
    canvas.hover(position=position(canvas, x, y))
    return canvas.evaluate("canvas => canvas.parentNode.plot.output.textContent").replace("−", "-")
