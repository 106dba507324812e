"""Times the dashboard in Chromium, beside an empty Dash page on the same server software.

    python benchmarks/dashboard_speed.py [RUN] [--runs DIR] [--repeats N]

RUN is a stored run, such as one of New York; without it, the city demo's. A page has painted at the first frame
after the charts in its 1280 × 720 window are drawn. Each first visit is a new server's first, by a browser with an
empty cache, once the server's workers have warmed up; a later visit is a second load in that browser. The what-if is
on the city demo, from the press of its button to the first figures. The times are medians, with their range.
"""

import argparse
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Page, sync_playwright

import twin
from twin.store import Store

EMPTY = """
import socket, sys
from dash import Dash, dcc, html
from waitress import serve

app = Dash("empty")
app.layout = html.Main(dcc.Graph(figure={"data": [{"y": [1]}]}) if sys.argv[1] == "chart" else None)
listener = socket.create_server(("127.0.0.1", 0))
print(f"http://127.0.0.1:{listener.getsockname()[1]}", file=sys.stderr, flush=True)
serve(app.server, sockets=[listener], _quiet=True)
"""
DRAWN = """() => document.querySelector("main:not(.notice)")
    && [...document.querySelectorAll(".dash-graph")]
        .every(graph => graph.querySelector(".trace") || graph.getBoundingClientRect().top > innerHeight)"""
NEXT_FRAME = "() => new Promise(done => requestAnimationFrame(() => setTimeout(() => done(performance.now() / 1000))))"


@contextmanager
def visiting(browser: Browser, command: list[str], pause: float = 0) -> Iterator[tuple[Page, str]]:
    """A new server, and a browser that has never seen it."""
    with subprocess.Popen([sys.executable, *command], stderr=subprocess.PIPE, text=True) as server:
        try:
            address = next(found[0] for line in server.stderr if (found := re.search(r"http://[\d.:]+", line)))
            time.sleep(pause)
            with browser.new_context(viewport={"width": 1280, "height": 720}) as context:
                context.set_default_timeout(120_000)
                yield context.new_page(), address
        finally:
            server.terminate()


def dashboard(store: Store) -> list[str]:
    return ["-m", "twin", "dashboard", "--no-browser", "--port", "0", "--runs", str(store.folder)]


def paint_seconds(page: Page, url: str) -> float:
    page.goto("about:blank")
    page.goto(url, wait_until="commit")
    page.wait_for_function(DRAWN)
    return page.evaluate(NEXT_FRAME)


def what_if_seconds(page: Page, url: str) -> float:
    page.goto(url)
    page.wait_for_load_state("networkidle")
    button = page.wait_for_selector("#what-if-simulate:enabled")
    started = page.evaluate(NEXT_FRAME)
    button.click()
    page.wait_for_selector("#what-if-results[data-replications]")
    return page.evaluate(NEXT_FRAME) - started


def measure(browser: Browser, stored: tuple[Store, str], demo: tuple[Store, str], pause: float) -> dict[str, float]:
    seconds = {}
    for name, command, path, wait in (
        ("empty Dash page", ["-c", EMPTY, "nothing"], "/", 0),
        ("Dash page with a chart of one point", ["-c", EMPTY, "chart"], "/", 0),
        ("stored run (target 2 s)", dashboard(stored[0]), f"/runs/{stored[1]}", pause),
    ):
        with visiting(browser, command, wait) as (page, address):
            for visit in ("first", "later"):
                seconds[f"{name}, {visit} visit"] = paint_seconds(page, address + path)
    with visiting(browser, dashboard(demo[0]), pause) as (page, address):
        seconds["what-if, first results (target 3 s)"] = what_if_seconds(page, f"{address}/runs/{demo[1]}/what-if")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("run", nargs="?")
    parser.add_argument("--runs")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--pause", type=float, default=10, help="seconds from a server's start to its first visit")
    options = parser.parse_args()
    samples = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        demo = Store(scratch), twin.run("city", workers=1, runs=scratch).id
        stored = (Store(options.runs), twin.load_run(options.run, runs=options.runs).id) if options.run else demo
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for _ in range(options.repeats):
            for name, seconds in measure(browser, stored, demo, options.pause).items():
                samples[name].append(seconds)
    for name, times in samples.items():
        print(f"{name:52}{statistics.median(times):5.2f} s  ({min(times):.2f} to {max(times):.2f})")


if __name__ == "__main__":
    main()
