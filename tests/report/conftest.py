"""Fixtures that open the HTML pages in a real browser."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

# The headless shell comes first, since it starts without the pages of the browser's own interface.
BROWSERS = ["chromium-headless-shell", "chromium", "chromium-browser"]
# The pages use no WebGL. To draw them on an emulated GPU takes several times as long as without.
FLAGS = ["--disable-gpu", "--disable-software-rasterizer"]


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        message = "needs a Chromium: apt-get install chromium-headless-shell"
        if os.environ.get("CI"):
            pytest.fail(message)
        pytest.skip(message)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS, timeout=120_000)


@pytest.fixture
def visit(browser):
    """Provide a function that opens a page and waits for its plots.

    The test fails if the page logs an error, opens a dialog or makes a network request.
    """
    page = browser.new_page()
    page.set_default_timeout(120_000)
    problems = []

    def on_console(message):
        if message.type == "error":
            problems.append(message.text)

    def on_dialog(dialog):
        problems.append("dialog")
        dialog.dismiss()

    def on_request(request):
        if not request.url.startswith(("file:", "data:", "blob:")):
            problems.append(request.url)

    page.on("console", on_console)
    page.on("pageerror", problems.append)
    page.on("dialog", on_dialog)
    page.on("request", on_request)

    def open_page(path, width=1280):
        page.set_viewport_size({"width": width, "height": 720})
        page.goto(path.resolve().as_uri())
        for plot in page.locator(".plot").all():
            plot.locator(".trace, .hm image").first.wait_for(state="attached")
        return page

    yield open_page
    page.close()
    assert problems == []
