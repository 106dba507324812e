import re
import signal
import sys

import pytest
from playwright.sync_api import expect

from tests.dashboard.serving import serving
from twin.phrases import verdict


def test_a_lost_visitor_picks_a_run_and_reads_it(site, page, run, markup):
    page.goto(f"{site.url}/runs/nope")
    page.click("#runs summary")
    page.click(f"#runs a[href$='{site.run}']")
    page.wait_for_selector("#causes .bars")
    assert page.url == f"{site.url}/runs/{site.run}"
    expect(page.locator("#runs ul")).to_be_hidden()
    expect(page.locator("h1")).to_have_text(markup)
    expect(page.locator(".verdict")).to_have_text(verdict(run))
    expect(page.locator("#network .annotation-text").first).to_have_text(markup)
    expect(page.locator("#network .js-plotly-plot")).to_be_in_viewport()

    page.locator("#network .scatterlayer .trace").last.locator(".point").first.hover(force=True)
    expect(page.locator("#network .hovertext")).to_contain_text(markup)

    traces = page.locator("#network .scatterlayer .trace")
    drawn = traces.count()
    page.locator("#network .legendtoggle").first.click()
    expect(traces).not_to_have_count(drawn)


def test_the_keyboard_reaches_a_tab_and_the_plan_follows_from_view_to_view(site, page):
    page.goto(f"{site.url}/runs/{site.comparison}")
    page.locator(".tabs a.shown").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.click("#plans summary")
    page.click("#plans a[href$='plan=direct']")
    expect(page.locator("#plans summary")).to_have_text("Plan: direct")
    expect(page.get_by_role("link", name="Shipments")).to_have_attribute("href", re.compile(r"\?plan=direct$"))
    page.go_back()
    expect(page.locator("#plans summary")).not_to_have_text("Plan: direct")


def test_a_downloaded_report_draws_the_pages_charts_offline(site, page, markup, tmp_path):
    for stored in (site.run, site.comparison):
        page.goto(f"{site.url}/runs/{stored}")
        page.wait_for_selector(".js-plotly-plot .trace", state="attached")
        charts = page.locator(".dash-graph").count()
        page.click("#downloads summary")
        with page.expect_download() as download:
            page.get_by_role("link", name="Report").click()
        download.value.save_as(file := tmp_path / download.value.suggested_filename)

        page.context.set_offline(True)
        page.goto(file.as_uri())
        expect(page.locator(".js-plotly-plot:has(.trace)")).to_have_count(charts)
        expect(page.locator("h1")).to_have_text(markup)
        expect(page.locator(".annotation-text", has_text=markup).first).to_be_visible()
        page.context.set_offline(False)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux answers at every loopback address")
def test_another_host_admits_the_browser_that_brought_the_token_until_ctrl_c(site, new_page):
    with serving(site.store, site.run, "--host", "127.0.0.2", "--token", "sixteen&letters!") as (process, url):
        guest, stranger = new_page(), new_page()
        guest.goto(url)
        guest.wait_for_selector("#causes .bars")
        assert re.fullmatch(rf"http://127.0.0.2:\d+/runs/{site.run}", guest.url)
        assert guest.evaluate("document.cookie") == ""
        assert stranger.request.get(guest.url).status == 403
        guest.close()
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
