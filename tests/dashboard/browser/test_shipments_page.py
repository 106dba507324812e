import re

from playwright.sync_api import expect

from tests.dashboard.troubled import troubled


def test_a_late_shipment_is_found_opened_and_has_an_address(site, page, run, markup):
    bad = troubled(run, site.store.folder)
    stored = bad.outcome.tables.shipments
    page.goto(f"{site.url}/runs/{bad.id}/shipments")
    expect(page.locator("#shipments-reasons")).to_contain_text(markup)
    why, rows = page.locator("#shipments-why"), page.locator("#shipments-rows tbody tr")
    expect(why).to_contain_text("It was never delivered")
    expect(page.locator("#shipments-map")).to_contain_text(f"From {markup}")

    page.locator("#shipments-status").click()
    page.get_by_role("option", name="Late", exact=True).click()
    late = (stored["status"] == "late").sum()
    expect(page.locator("#shipments-range")).to_have_text(f"1–10 of {late:,}")
    page.get_by_role("button", name="Next").click()
    expect(page.locator("#shipments-range")).to_have_text(f"11–20 of {late:,}")

    button = rows.nth(2).get_by_role("button")
    number, lateness = button.inner_text(), rows.nth(2).locator(".failed").inner_text()
    button.press("Enter")
    expect(page.locator("#shipments-command")).to_contain_text(f"twin trace {bad.id} --shipment {number} ")
    expect(button).to_be_focused()
    assert page.url.endswith(f"?status=late&page=2&shipment={number}")

    page.reload()
    expect(why).to_contain_text(f"It arrived {lateness}. The main reason, at {markup}: ")
    expect(button).to_have_attribute("aria-pressed", "true")
    expect(page.locator("#shipments-timeline")).to_contain_text(re.compile(r"Released \d\d:\d\d.*Due \d\d:\d\d"))

    page.get_by_role("button", name="Slowed by traffic").first.click()
    expect(why).to_contain_text("slowed by traffic")
    page.wait_for_url(re.compile(r"\?status=late&reason=traffic$"))


def test_another_replication_is_picked_and_keeps_its_address(site, page, run):
    def tally(replication):
        shipments = run.outcome.by_day("released")[replication - 1].sum() / run.case.shipment_size
        return re.compile(rf"eplication {replication} .*\b{shipments:,.0f} shipments")

    page.goto(f"{site.url}/runs/{site.run}/shipments")
    expect(page.locator("#shipments-tally")).to_contain_text(tally(1))
    page.locator("#shipments-replication").click()
    page.get_by_role("option", name="3 of 3").click()
    expect(page.locator("#shipments-tally")).to_contain_text(tally(3))
    expect(page.locator("#shipments-command")).to_contain_text("--replication 3 --shipment")
    assert page.url.endswith("?replication=3")
