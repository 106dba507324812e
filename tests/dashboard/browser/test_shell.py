from playwright.sync_api import expect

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
