import re

import pytest
from playwright.sync_api import expect

VEHICLES = """(time) => {
  const found = [];
  document.querySelector("main.live").show.films[0].eachVehicle(time, (drives, row, done) =>
    found.push([drives.mode[row], drives.origin[row], drives.destination[row], drives.depart[row], done]));
  return found.sort();
}"""


def part(page, name):
    return page.locator(f'[data-part="{name}"]')


def scrub(page, clock):
    """What the stages show then: their maps, pixel for pixel, and their figures."""
    hours, minutes = map(int, clock.split(":"))
    page.get_by_role("slider").fill(str(hours * 60 + minutes))
    expect(part(page, "clock")).to_have_text(clock)
    maps = part(page, "map").evaluate_all("(maps) => maps.map((map) => map.toDataURL())")
    return maps, page.locator(".live-right").all_inner_texts()


def test_a_day_plays_pauses_and_scrubs(site, page, markup):
    page.goto(f"{site.url}/runs/{site.run}/live")
    clock, play = part(page, "clock"), part(page, "play")
    expect(play).to_have_text("Pause")
    expect(clock).not_to_have_text(clock.inner_text())
    expect(page.get_by_role("heading", level=1)).to_have_text(markup)
    play.click()
    expect(play).to_have_text("Play")

    morning, evening = scrub(page, "10:00"), scrub(page, "17:00")
    assert morning[0] != evening[0] and morning[1] != evening[1]
    expect(page).to_have_url(re.compile("at=17:00"))
    assert page.evaluate("document.documentElement.scrollHeight") <= 720

    clock.click()  # takes the focus from the slider
    page.keyboard.press("Shift+ArrowLeft")
    expect(clock).to_have_text("16:00")
    speed = int(part(page, "speed").input_value())
    page.keyboard.press("-")
    assert int(part(page, "speed").input_value()) < speed
    page.keyboard.press("Space")
    expect(clock).not_to_have_text("16:00")

    page.get_by_role("link", name="Overview").click()
    expect(clock).to_have_count(0)
    page.emulate_media(reduced_motion="reduce")
    page.get_by_role("link", name="Live").click()
    expect(clock).to_have_text(re.compile(r"\d\d:\d\d"))
    expect(play).to_have_text("Play")


def test_a_storm_keeps_the_past_and_changes_the_future(site, page):
    page.goto(f"{site.url}/runs/{site.run}/live?at=12:00")
    past, future = scrub(page, "11:59"), scrub(page, "16:00")
    scrub(page, "12:00")
    noon, later = (page.evaluate(VEHICLES, 12 * 3600 + seconds) for seconds in (0, 120))
    page.get_by_role("button", name="Storm").click()
    expect(part(page, "flags")).to_have_text("Storm until 15:00")
    expect(part(page, "command")).to_contain_text('kind = "storm"')

    # Vehicles that are under way go on from where they were, and then fall behind.
    just_after = page.evaluate(VEHICLES, 12 * 3600 + 0.001)
    assert noon and [its[-1] for its in just_after] == pytest.approx([its[-1] for its in noon], abs=1e-4)
    assert page.evaluate(VEHICLES, 12 * 3600 + 120) != later
    assert scrub(page, "11:59") == past
    stormy = scrub(page, "16:00")
    assert stormy[0] != future[0] and stormy[1] != future[1]

    expect(page).to_have_url(re.compile("at=16:00&disrupt=storm,12:00,3"))
    page.reload()
    expect(part(page, "clock")).to_have_text("16:00")
    assert scrub(page, "16:00") == stormy
    page.get_by_role("button", name="Undo").click()
    expect(part(page, "command")).not_to_contain_text("storm")
    assert scrub(page, "11:59") == past and scrub(page, "16:00") == future


def test_two_plans_share_a_clock_and_a_closed_hub(site, page, markup):
    page.goto(f"{site.url}/runs/{site.comparison}/live?at=12:00&disrupt=flood")
    expect(part(page, "message")).to_contain_text('"flood" is no disruption')
    page.get_by_role("button", name="OK").click()
    expect(part(page, "stage")).to_have_count(2)
    _, calm = scrub(page, "14:00")
    assert calm[0] != calm[1]

    scrub(page, "12:00")
    x, y = page.evaluate("""() => {
      const { map, plan } = document.querySelector("main.live").show.stages[0];
      return map.ground.pixels[plan.hubs[0].node];
    }""")
    part(page, "map").first.click(position={"x": x, "y": y})
    expect(part(page, "flags")).to_have_text([f"{markup} closed until 15:00"] * 2)
    _, closed = scrub(page, "14:00")
    assert closed[0] != calm[0] and closed[1] == calm[1]  # the direct plan has no hub
    assert page.evaluate("document.documentElement.scrollHeight") <= 720

    page.get_by_label("Plan beside it").select_option(label="No second plan")
    expect(part(page, "stage")).to_have_count(1)
    expect(part(page, "clock")).to_have_text("14:00")
    expect(part(page, "flags")).to_contain_text("closed until 15:00")
