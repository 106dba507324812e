"""The dashboard in Chromium, beside an empty Dash page on the same server software."""

import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

import twin
from benchmarks.markdown import table, verdict

TITLE = "The dashboard"
REPEATS, REPLICATIONS, FRAMES = 3, 2, 120
WARMING_SECONDS = 10
WIDTH, HEIGHT = 1280, 720
ROWS = {
    "first": ("New York's overview, first visit, s", 2),
    "later": ("the same, a later visit, s", 2),
    "what-if": ("a what-if on the city demo, to its first figures, s", 3),
    "frame": ("a frame of New York's Live page, ms", None),
}
"""Each figure's title and target."""

PEER = """
import socket, sys
from dash import Dash, dcc, html
from waitress import serve

app = Dash("peer")
app.layout = html.Main(dcc.Graph(figure={"data": [{"y": [1]}]}) if sys.argv[1] == "chart" else None)
listener = socket.create_server(("127.0.0.1", 0))
print(f"http://127.0.0.1:{listener.getsockname()[1]}", file=sys.stderr, flush=True)
serve(app.server, sockets=[listener], _quiet=True)
"""
DRAWN = """() => document.querySelector("main:not(.notice)")
    && [...document.querySelectorAll(".dash-graph")]
        .every(graph => graph.querySelector(".trace") || graph.getBoundingClientRect().top > innerHeight)"""
NEXT_FRAME = "() => new Promise(done => requestAnimationFrame(() => setTimeout(() => done(performance.now() / 1000))))"
FRAME_MS = """async (count) => {
    const frame = () => new Promise(requestAnimationFrame);
    const first = await frame();
    for (let n = 1; n < count; n++) await frame();
    return ((await frame()) - first) / count;
}"""
PLAY_THE_PEAK = """() => {
    const { films: [film], player } = document.querySelector("main.live").show;
    player.seek(film.timeOf(film.activity.indexOf(Math.max(...film.activity))));
    player.play();
}"""

Figures = dict[str, float]


def measure(data: Path) -> str:
    with tempfile.TemporaryDirectory() as store, sync_playwright() as playwright:
        new_york = twin.run(data / "cases" / "new-york", replications=REPLICATIONS, days=1, runs=store)
        city = twin.run("city", replications=REPLICATIONS, runs=store)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        rounds = [
            (_ours(browser, store, new_york.id, city.id), _peer(browser, "nothing"), _peer(browser, "chart"))
            for _ in range(REPEATS)
        ]
        version = browser.version.partition(".")[0]
    ours, empty, chart = zip(*rounds, strict=True)
    rows = [
        [title, *(_spread(its, name) for its in (ours, empty, chart)), _against(ours, name, target)]
        for name, (title, target) in ROWS.items()
    ]
    method = f"""Headless Chromium {version} shares the cores with the server. A page has painted at the first frame
after the charts in its {WIDTH} × {HEIGHT} window are drawn. A first visit is a new server's first, {WARMING_SECONDS} s
after its start, with an empty cache. New York's run has {len(new_york.case.ids)} zones and {REPLICATIONS} replications
of a day. A frame is the mean of {FRAMES}, played from the minute when most vehicles are out; the browser's frame rate
sets the least. Each figure is the median of {REPEATS}, with their range."""
    columns = ["", "Freight Twin", "empty Dash page", "with a chart of one point", "target"]
    return f"{method}\n\n{table(columns, rows)}"


def _ours(browser: Browser, store: str, new_york: str, city: str) -> Figures:
    command = ["-m", "twin", "dashboard", "--no-browser", "--port", "0", "--runs", store]
    with _visiting(browser, command) as (page, address):
        time.sleep(WARMING_SECONDS)
        figures = _visits(page, f"{address}/runs/{new_york}")
        figures["what-if"] = _what_if_seconds(page, f"{address}/runs/{city}/what-if")
        page.goto(f"{address}/runs/{new_york}/live")
        page.wait_for_selector('[data-part="play"]:enabled')
        page.evaluate(PLAY_THE_PEAK)
        return figures | {"frame": page.evaluate(FRAME_MS, FRAMES)}


def _peer(browser: Browser, content: str) -> Figures:
    with _visiting(browser, ["-c", PEER, content]) as (page, address):
        return _visits(page, address) | {"frame": page.evaluate(FRAME_MS, FRAMES)}


@contextmanager
def _visiting(browser: Browser, command: list[str]) -> Iterator[tuple[Page, str]]:
    """A new server, and a browser that has never seen it."""
    with subprocess.Popen([sys.executable, *command], stderr=subprocess.PIPE, text=True) as server:
        try:
            said = ""
            while not (address := re.search(r"http://[\d.:]+", said)):
                if not (server.stderr and (line := server.stderr.readline())):
                    raise RuntimeError(f"The server did not start:\n{said}")
                said += line
            with browser.new_context(viewport={"width": WIDTH, "height": HEIGHT}) as context:
                context.set_default_timeout(120_000)
                yield context.new_page(), address[0]
        finally:
            server.terminate()


def _visits(page: Page, url: str) -> Figures:
    seconds = {}
    for visit in ("first", "later"):
        page.goto("about:blank")
        page.goto(url, wait_until="commit")
        page.wait_for_function(DRAWN)
        seconds[visit] = page.evaluate(NEXT_FRAME)
    return seconds


def _what_if_seconds(page: Page, url: str) -> float:
    page.goto(url)
    page.wait_for_selector("#what-if-simulate:enabled")
    page.wait_for_load_state("networkidle")
    started = page.evaluate(NEXT_FRAME)
    page.click("#what-if-simulate")
    page.wait_for_selector("#what-if-results[data-replications]")
    return float(page.evaluate(NEXT_FRAME) - started)


def _spread(rounds: Sequence[Figures], name: str) -> str:
    if name not in rounds[0]:
        return ""
    values = [figures[name] for figures in rounds]
    return f"{statistics.median(values):.1f} ({min(values):.1f} to {max(values):.1f})"


def _against(rounds: Sequence[Figures], name: str, target: float | None) -> str:
    if target is None:
        return ""
    return f"{target:g}: {verdict(statistics.median(figures[name] for figures in rounds) <= target)}"
