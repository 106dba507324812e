import json
import re

from playwright.sync_api import expect


def start(page, site, kind):
    """Presses the form's button, and returns the stored result once its page has a figure."""
    page.locator(f"#studies-{kind}-start").click()
    page.wait_for_url(re.compile(r"/runs/[^/]+$"))
    expect(page.locator(".js-plotly-plot .main-svg").first).to_be_visible()
    result = site.store.open(page.url.rpartition("/")[2])
    expect(page.locator(".verdict")).to_have_text(result.verdict)
    expect(page.locator("#repeat pre")).to_have_text(result.command)
    return result


def test_a_sweep_is_mended_started_and_read(page, site):
    page.goto(f"{site.url}/runs/{site.run}/studies")
    form = page.locator("#studies-sweep")
    form.locator("#studies-sweep-key").click()
    page.get_by_role("option", name="demand_factor", exact=True).click()
    expect(form.get_by_label("Values", exact=True)).to_have_value("0.5, 0.75, 1, 1.5, 2")
    form.get_by_label("Values", exact=True).fill("0.1, -1")
    form.get_by_role("button", name="Sweep").click()
    expect(form.get_by_role("alert")).to_contain_text("demand_factor=-1")

    form.get_by_label("Values", exact=True).fill("0.1, 1")
    expect(form.get_by_role("alert")).to_be_empty()
    form.get_by_label("Hold").check()
    form.get_by_label("trucks-only").uncheck()
    form.get_by_label("direct").check()
    typed = re.compile(r"--plan \S+ --vary demand_factor=0.1,1 --against direct ")
    expect(form.locator("pre")).to_have_text(typed)
    page.reload()
    expect(form.locator("pre")).to_have_text(typed)

    start(page, site, "sweep")
    expect(page.locator("#sweep-total")).to_contain_text("Planned break-even")
    page.get_by_text("More measures").click()
    page.get_by_role("link", name="Cost by component").click()
    expect(page.locator("#sweep-costs-0 .legend")).to_contain_text("taxi")
    assert "measure=costs" in page.url


def test_a_comparison_is_started_read_and_listed(page, site):
    page.goto(f"{site.url}/runs/{site.run}/studies")
    page.locator("#studies-compare").get_by_label("trucks-only").uncheck()
    result = start(page, site, "compare")
    assert list(result.plans) == ["metro-taxi", "direct"]
    page.get_by_role("link", name="Studies").click()
    expect(page.locator("#studies-earlier")).to_contain_text(result.id)
    page.get_by_role("row", name="tight docks").get_by_role("link").click()
    expect(page.locator("#studies-sweep pre")).to_contain_text("--vary hub_capacity_factor=0.35,0.5,0.75,1,2")


def test_a_stress_test_is_started_and_read(page, site, markup):
    page.goto(f"{site.url}/runs/{site.run}/studies?stress.hubs=1&stress.replications=1")
    page.locator("#studies-stress").get_by_label("On-time target").fill("80")
    result = start(page, site, "stress")
    assert result.target == 0.8
    expect(page.locator("#stress-threats tbody tr")).to_have_count(len(result.threats))
    expect(page.locator("#stress-threats")).to_contain_text(markup)


def test_a_hardening_is_started_read_and_its_plan_saved(page, site):
    page.goto(f"{site.url}/runs/{site.run}/studies?harden.seconds=1")
    page.locator("#studies-harden").get_by_label("Worst 5%").check()
    result = start(page, site, "harden")
    assert result.worst_days
    expect(page.locator("#harden-frontier")).to_contain_text("Nominal")
    with page.expect_download() as saving:
        page.locator("#harden-changes").get_by_role("link", name="Download").click()
    assert json.loads(saving.value.path().read_text(encoding="utf-8"))["cost"] == result.plan.cost
