import os
import shutil

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        message = "needs Debian's chromium package: apt-get install chromium"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, timeout=120_000)


@pytest.fixture
def visit(browser):
    """Opens a report, and fails the test on any console error, dialog or network request."""
    page, trouble = browser.new_page(), []
    page.set_default_timeout(120_000)
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("dialog", lambda dialog: (trouble.append("dialog"), dialog.dismiss()))
    page.on(
        "request", lambda r: r.url.startswith(("file:", "data:", "blob:")) or trouble.append(r.url)
    )

    def go(path, width=1280):
        page.set_viewport_size({"width": width, "height": 720})
        page.goto(path.resolve().as_uri())
        for plot in page.locator(".plot").all():
            plot.locator(".trace, .hm image").first.wait_for(state="attached")
        return page

    yield go
    page.close()
    assert trouble == []
