"""Opens a report's page in the browser, and inspects it."""

from contextlib import contextmanager

_CUT_OFF = """() => [...document.querySelectorAll("main *:not(svg *), main svg text")]
  .filter(element => !element.closest(".modebar-container, .hoverlayer"))
  .filter(element => {
    const box = element.getBoundingClientRect();
    const frame = (element.closest(".plot") ?? document.documentElement).getBoundingClientRect();
    return box.width && (box.left < frame.left - 1 || box.right > frame.right + 1);
  }).map(element => element.outerHTML.slice(0, 200))"""


@contextmanager
def visitor(browser):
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

    def open_page(path, width=1280, address=""):
        page.set_viewport_size({"width": width, "height": 720})
        page.goto(path.resolve().as_uri() + address)
        for plot in page.locator(".plot").all():
            plot.locator(".trace, .hm image").first.wait_for(state="attached")
        return settled(page)

    yield open_page
    page.close()
    assert problems == []


def settled(page):
    """Wait until the views that are off the screen have been drawn too, and return the page."""
    page.locator("main:not([aria-busy=true])").wait_for(state="attached")
    return page


def go_to(page, address):
    """Type another end to the address of an open page, and wait until it is drawn."""
    page.evaluate(
        """address => new Promise(done => {
          if (location.hash === address) done();
          addEventListener("hashchange", () => done(), { once: true });
          location.hash = address;
        })""",
        address,
    )
    return settled(page)


def click_at(page, plot, x, y):
    """Click the place in a plot that has these values on its axes `x` and `y`."""
    area = page.locator(f"#{plot} .nsewdrag").first
    area.scroll_into_view_if_needed()
    left, right, bottom, top = page.evaluate(
        "id => ['xaxis', 'yaxis'].flatMap(key => document.getElementById(id).layout[key].range)",
        plot,
    )
    box = area.bounding_box()
    page.mouse.click(
        box["x"] + box["width"] * (x - left) / (right - left),
        box["y"] + box["height"] * (top - y) / (top - bottom),
    )
    return settled(page)


def traces(page, plot):
    """Return the Plotly traces, by name, of the plot that has this element id."""
    settled(page)
    return {t.get("name"): t for t in page.evaluate(f"document.getElementById('{plot}').data")}


def cut_off(page):
    """Return the HTML of each element that reaches past the side of the screen, or of its plot."""
    return page.evaluate(_CUT_OFF)
