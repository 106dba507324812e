import re

from openpyxl import load_workbook
from playwright.sync_api import expect

from dashboard.guard import MOST_UPLOAD_BYTES
from tests.dashboard.workbooks import workbook

DROP = """([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.querySelector(".cases-drop").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def test_a_workbook_is_refused_mended_run_reopened_and_downloaded(site, page, tmp_path, markup):
    page.goto(f"{site.url}/cases")
    expect(page.get_by_text("generated data").first).to_be_visible()
    page.evaluate(DROP, ["big.xlsx", MOST_UPLOAD_BYTES + 1])
    expect(page.locator(".cases-drop [role=alert]")).to_contain_text("over 25 MB")

    bad = workbook(tmp_path / "May & June.xlsx", "Mine", demand={"A3": markup, "C5": -4})
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Upload a case").press("Enter")
    chooser.value.set_files(bad)
    rows = page.locator("#cases-errors tbody tr")
    expect(rows).to_have_text([re.compile(f'^demand3origin"{re.escape(markup)}"'), re.compile("^demand5quantity")])
    expect(page.get_by_role("heading", level=1)).to_have_text(bad.name)
    assert re.search("/cases/uploads/[0-9a-f]{32}$", page.url)
    assert str(site.store.folder) not in page.locator("main").inner_text()

    good = workbook(tmp_path / "good.xlsx", "Mended case", scraps={"A1": "notes"})
    page.evaluate(DROP, [good.name, list(good.read_bytes())])
    expect(page.locator("#cases-warnings tbody tr")).to_contain_text(["scrapsThis sheet is ignored"])
    page.reload()
    page.get_by_role("button", name="Run this case").click()
    page.wait_for_url(re.compile("/runs/.*mended-case"))
    expect(page.locator(".warnings")).to_contain_text("good.xlsx, sheet scraps")

    page.get_by_role("link", name="Cases and runs").click()
    page.get_by_label("Find a run").fill("mended")
    row = page.locator("#cases-rows tbody tr")
    page.wait_for_url(f"{site.url}/cases?find=mended")
    expect(row).to_have_count(1)
    with page.expect_download() as download:
        row.get_by_role("link", name="Excel").click()
    download.value.save_as(tmp_path / "export.xlsx")
    assert "summary" in load_workbook(tmp_path / "export.xlsx").sheetnames
    row.get_by_role("link", name="Mended case").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Mended case")


def test_a_demo_starts_from_its_card(site, page):
    page.goto(f"{site.url}/cases")
    page.get_by_role("button", name="Run city").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Running the city demo")
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("button", name="Cancel")).to_be_hidden()
