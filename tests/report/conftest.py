"""Fixtures that open the HTML pages in a real browser."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.support.pages import Browser, visitor

# The headless shell comes first, since it starts without the pages of the browser's own interface.
BROWSERS = ["chromium-headless-shell", "chromium", "chromium-browser"]
# The pages use no WebGL. To draw them on an emulated GPU takes several times as long as without.
FLAGS = ["--disable-gpu", "--disable-software-rasterizer"]


# Not for the whole session, since Playwright keeps an event loop running, which would disturb Dask.
@pytest.fixture(scope="package")
def browser(tmp_path_factory):
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        message = "needs a Chromium: apt-get install chromium-headless-shell"
        if os.environ.get("CI"):
            pytest.fail(message)
        pytest.skip(message)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=FLAGS, timeout=120_000)
        yield Browser(chromium, tmp_path_factory.mktemp("tabs"))


@pytest.fixture
def visit(browser):
    """Provide a function that opens a page. See `visitor`."""
    with visitor(browser) as open_page:
        yield open_page
