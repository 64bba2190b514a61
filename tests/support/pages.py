"""Opens a report's page in the browser, and inspects it."""

import tempfile
from contextlib import contextmanager
from pathlib import Path

_PLOTLY_LINE = 10_000  # later than in any page
_CUT_OFF = """() => [...document.querySelectorAll("main *:not(svg *), main svg text")]
  .filter(element => !element.closest(".modebar-container, .hoverlayer"))
  .filter(element => {
    const box = element.getBoundingClientRect();
    const frame = (element.closest(".plot") ?? document.documentElement).getBoundingClientRect();
    return box.width && (box.left < frame.left - 1 || box.right > frame.right + 1);
  }).map(element => element.outerHTML.slice(0, 200))"""


class Tab:
    """Shows one HTML file after another, and compiles Plotly only for the first.

    Compiling is half the work of opening a page. Chromium keeps a script's compiled code, but none
    of its state, for when the tab meets it again on the same line of the same URL. So the tab opens
    a copy of each file under one name, with blank lines added before Plotly's element.
    """

    def __init__(self, page, folder):
        self.page = page
        self._folder = folder
        page.set_default_timeout(120_000)

    def open(self, path, address):
        self.page.goto("about:blank")
        for entry in self._folder.iterdir():
            entry.unlink()
        before, start_tag, after = path.read_bytes().partition(b"<script>")
        blank_lines = b"\n" * (_PLOTLY_LINE - before.count(b"\n"))
        copy = self._folder / "shown.html"
        copy.write_bytes(before + blank_lines + start_tag + after)
        for neighbour in path.resolve().parent.iterdir():  # The page may link to them.
            (self._folder / neighbour.name).symlink_to(neighbour)
        self.page.goto(copy.as_uri() + address)

    def reset(self):
        self.page.goto("about:blank")
        self.page.emulate_media(media="null", color_scheme="light")
        self.page.mouse.move(0, 0)


class Browser:
    """Lends the tabs of a Chromium, each to one borrower at a time."""

    def __init__(self, chromium, folder):
        self._chromium = chromium
        self._folder = folder
        self._idle_tabs = []

    @contextmanager
    def tab(self):
        if not self._idle_tabs:
            folder = Path(tempfile.mkdtemp(dir=self._folder))
            self._idle_tabs.append(Tab(self._chromium.new_page(), folder))
        tab = self._idle_tabs.pop()
        yield tab
        tab.reset()
        self._idle_tabs.append(tab)


@contextmanager
def visitor(browser):
    """Provide a function that opens a page and waits for its plots.

    The test fails if the page logs an error, opens a dialog or makes a network request.
    """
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

    listeners = {
        "console": on_console,
        "pageerror": lambda error: problems.append(error),
        "dialog": on_dialog,
        "request": on_request,
    }

    def open_page(path, width=1280, address=""):
        page.set_viewport_size({"width": width, "height": 720})
        tab.open(path, address)
        for plot in page.locator(".plot").all():
            plot.locator(".trace, .hm image").first.wait_for(state="attached")
        return settled(page)

    with browser.tab() as tab:
        page = tab.page
        for event, listener in listeners.items():
            page.on(event, listener)
        yield open_page
        for event, listener in listeners.items():
            page.remove_listener(event, listener)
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
