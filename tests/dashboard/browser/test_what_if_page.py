import re

from playwright.sync_api import expect

import twin
from dashboard.text import number


def control(page, key):
    return page.locator(f'.knob[data-key="{key}"] input')


def expect_state(page, state):
    expect(page.locator("#what-if-results")).to_have_attribute("data-state", state)


def test_a_bad_value_is_named_and_a_good_one_is_simulated(site, page):
    page.goto(f"{site.url}/runs/{site.run}/what-if")
    control(page, "taxi.willing").fill("3")
    page.click("#what-if-simulate")
    expect(page.locator("#what-if-problems")).to_contain_text("Taxi willing: must be 1 or less")
    expect(control(page, "taxi.willing")).to_have_attribute("aria-invalid", "true")
    page.get_by_role("button", name="Was 0.5. Reset").click()
    expect(control(page, "taxi.willing")).to_have_value("0.5")

    control(page, "hub_cost").fill("500")
    control(page, "hub_cost").press("Enter")
    expect_state(page, "done")
    expect(page.locator("#what-if-results")).to_have_attribute("data-replications", "3")
    expect(page.locator("#what-if-problems")).to_be_hidden()
    expect(page.locator("#what-if-cost .change strong")).to_have_text("+300")  # three hubs at 100 more
    expect(page.locator("#what-if-details pre")).to_contain_text("--set hub_cost=500")
    assert page.url.endswith("/what-if?hub_cost=500")

    page.reload()
    expect_state(page, "done")
    expect(control(page, "hub_cost")).to_have_value("500")
    page.click("#what-if-reset")
    expect(page.locator("#what-if-results[data-outdated]")).to_be_visible()
    assert page.url.endswith("/what-if")


def test_a_new_plan_is_shown_and_kept(site, page, markup):
    page.goto(f"{site.url}/runs/{site.run}/what-if?hubs=2")
    page.click("#what-if-replan")
    expect_state(page, "done")
    expect(page.locator("#what-if-plan h2")).to_have_text("The new plan has 2 hubs")
    expect(page.locator("#what-if-plan .closed span").first).to_have_text(markup)
    cost = page.inner_text("#what-if-cost .simulated strong")

    page.click("#what-if-keep")
    expect(page).to_have_url(re.compile(r"/runs/[^/]+$"))
    expect(page.locator("h1")).to_contain_text("hubs = 2, re-planned")
    assert number(twin.load_run(page.url.rpartition("/")[2], runs=site.store.folder).outcome.cost.mean) == cost


def test_one_browser_works_while_another_cancels(site, new_page):
    slow, other = new_page(), new_page()
    slow.goto(f"{site.url}/runs/{site.run}/what-if?replications=200&uncertainty.demand_scale=5")
    slow.click("#what-if-simulate")
    expect(slow.locator("#what-if-results[data-replications]")).to_be_visible()

    other.goto(f"{site.url}/runs/{site.comparison}/what-if?plan=direct&nonsense=1")
    expect(other.locator("#what-if-problems")).to_contain_text('"nonsense"')
    expect(control(other, "uncertainty.demand_scale")).to_have_value("1")
    other.click("#what-if-simulate")
    expect(other.locator("#what-if-summary")).to_contain_text("just as in the stored run")

    slow.click("#what-if-cancel")
    expect_state(slow, "cancelled")
    expect(slow.locator("#what-if-keep")).to_be_hidden()
    expect_state(other, "done")
    assert other.url.endswith("?plan=direct")


def test_a_job_that_is_not_known_says_so(site, page):
    page.goto(f"{site.url}/jobs/nothing")
    expect(page.locator("h1")).to_have_text("There is no such job")
    expect(page.locator("#jobs-cancel")).to_be_hidden()
