from playwright.sync_api import expect

import twin
from tests.streets import one_way_block

WAYS = """() => {
  const show = document.querySelector("main.live").show;
  if (!show?.stages?.[0].map.ground.ways) return null;
  const [film, { ground }] = [show.films[0], show.stages[0].map];
  return film.drives.mode.map((_, row) => Math.round(100 * ground.way(film, row).length * ground.perPixel) / 100);
}"""


def test_a_van_follows_the_streets_and_its_driver_has_a_page(site, page, tmp_path):
    options = {"replications": 1, "days": 2, "workers": 1, "causes": "none", "runs": site.store.folder}
    run = twin.run(one_way_block(tmp_path), time_limit=0.2, **options)
    page.goto(f"{site.url}/runs/{run.id}/live")
    assert page.wait_for_function(WAYS).json_value() == [0.2, 0.6, 0.6]

    page.get_by_role("link", name="Drivers").click()
    expect(page.locator("#drivers-sheet")).to_contain_text("© OpenStreetMap contributors")
    page.locator("#drivers-days").get_by_role("link", name="2").click()
    expect(page.locator(".verdict")).to_contain_text("On day 2 of the first replication, 1 driver made 2 stops")
