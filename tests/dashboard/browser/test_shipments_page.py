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
