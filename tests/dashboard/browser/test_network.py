import re
from urllib.parse import quote_plus

import numpy as np
from playwright.sync_api import expect

import twin
from dashboard.figures.colourings import LOAD
from dashboard.text import number

TILE = '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>'
ON_SCREEN = """pick => {
    const plot = document.querySelector("#network-map .js-plotly-plot"), box = plot.getBoundingClientRect();
    const { xaxis, yaxis } = plot._fullLayout;
    const trace = plot._fullData.findLast(its => its.customdata?.includes(pick));
    const n = (trace.customdata.indexOf(pick) + trace.customdata.lastIndexOf(pick)) >> 1;
    return [box.x + xaxis._offset + xaxis.l2p(trace.x[n]), box.y + yaxis._offset + yaxis.l2p(trace.y[n])];
}"""


def click_on(page, pick, hover):
    expect(page.locator("#network-scale")).not_to_be_empty()
    page.mouse.move(*page.evaluate(ON_SCREEN, pick))
    expect(page.locator("#network-map .hovertext")).to_contain_text(hover)
    page.mouse.down()
    page.mouse.up()


def test_colours_and_clicks_change_the_map_the_panel_and_the_address(page, site, run, markup):
    page.goto(f"{site.url}/runs/{site.run}/network")
    key, tables = page.locator("#network-map .legend"), run.outcome.tables
    expect(key).to_contain_text("Taxi")
    expect(page.locator("#network-tiles")).to_have_count(0)  # the case has no latitudes

    hub = tables.hubs.nlargest(1, "transferred").iloc[0]
    click_on(page, f"hub:{hub['hub']}", f"transfers {number(hub['transferred'])}")
    expect(page.locator("#network-facts h2")).to_have_text(markup)
    expect(page.locator("#network-facts dd").first).to_have_text(number(hub["transferred"]))
    expect(page.locator("#network-charts .js-plotly-plot")).to_have_count(2)
    expect(page).to_have_url(re.compile(rf"\?hub={hub['hub']}$"))

    lane = tables.services.nlargest(1, "carried").iloc[0]
    click_on(page, f"lane:{lane['service']}", f"{number(lane['carried'])} simulated")
    expect(page.locator("#network-against td").last).to_have_text(number(lane["carried"], lane["planned"]))
    expect(page.locator("#network-command")).to_contain_text(lane["service"])
    expect(page.locator(".network-key")).to_have_text(re.compile(rf"^[\d,]+ by {lane['mode']}$"))

    page.locator("#network-colour label", has_text="Load").click()
    expect(key).to_contain_text("90% or more")
    drawn = page.evaluate("""() => document.querySelector("#network-map .js-plotly-plot").data
        .filter(its => its.legendgroup && its.line && !its.showlegend).map(its => its.line.color)""")
    assert len(set(drawn) & set(LOAD.values())) > 1
    page.keyboard.press("ArrowRight")
    expect(key).to_contain_text("20% or more")
    expect(page).to_have_url(re.compile(re.escape(f"?colour=lateness&lane={quote_plus(lane['service'])}") + "$"))

    page.reload()
    expect(key).to_contain_text("20% or more")
    expect(page.locator(".network-key")).to_contain_text(lane["mode"])
    page.locator(".network-list button").first.press("Enter")
    expect(page).not_to_have_url(re.compile(re.escape(quote_plus(lane["service"])) + "$"))


def test_tiles_are_fetched_only_once_asked_for(page, site, run):
    x, y = run.case.nodes[["x", "y"]].to_numpy(float).T
    nodes = run.case.nodes.assign(lat=52.5 + y / 111, lon=13.4 + x / 68, x=np.nan, y=np.nan)
    case = twin.Case(run.case.settings, {**run.case.tables, "nodes": nodes})
    placed = twin.run(case, method="exact", replications=1, days=1, workers=1, runs=site.store.folder)
    asked = []

    def answer(route):
        asked.append(route.request.url)
        route.fulfill(body=TILE, content_type="image/svg+xml")

    page.route("https://tile.openstreetmap.org/**", answer)
    page.goto(f"{site.url}/runs/{placed.id}/network?hub=nowhere")
    expect(page.locator(".problems")).to_contain_text('no hub "nowhere"')
    expect(page.locator("#network-scale")).not_to_be_empty()
    expect(page.locator("#network-ground img")).to_have_count(0)
    assert asked == []

    page.locator("#network-colour label", has_text="Gap to plan").click()
    expect(page).to_have_url(re.compile("colour=gap"))
    with page.expect_response("https://tile.openstreetmap.org/**"):
        page.get_by_role("link", name="uses the internet").click()
    expect(page.locator("#network-credit")).to_have_text("© OpenStreetMap contributors")
    expect(page).to_have_url(re.compile(r"\?colour=gap&tiles=on$"))

    # The tile under a hub is the one that its latitude and longitude name, before and after zooming.
    hub = nodes.set_index("id").loc[placed.plan.hubs[0]]
    east, south = (hub["lon"] + 180) / 360, (1 - np.arcsinh(np.tan(np.radians(hub["lat"]))) / np.pi) / 2
    zooms = []
    for _ in range(2):
        spot, tile = page.evaluate(ON_SCREEN, f"hub:{hub.name}"), page.locator("#network-ground img").first
        zoom, column, row = map(int, re.findall(r"\d+", tile.get_attribute("src")))
        box = tile.bounding_box()
        expected = np.array([box["x"], box["y"]]) + box["width"] * (np.array([east, south]) * 2**zoom - [column, row])
        np.testing.assert_allclose(spot, expected, atol=5)
        zooms.append(zoom)
        page.locator('#network-map [data-title="Zoom out"]').click()
        expect(page.locator(f'#network-ground img[src*="org/{zoom}/"]')).to_have_count(0)
    assert zooms[1] == zooms[0] - 1
