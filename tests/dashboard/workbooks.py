"""Workbooks as a user would fill them in."""

from openpyxl import load_workbook

from twin.exports.starter import write_starter


def workbook(path, name, **cells):
    """A starter, renamed, with cells changed by sheet: demand={"A3": "Nowhere"}."""
    write_starter("hub-median", path)
    book = load_workbook(path)
    next(value for key, value, _ in book["case"].iter_rows() if key.value == "name").value = name
    for title, changes in cells.items():
        sheet = book[title] if title in book else book.create_sheet(title)
        for cell, value in changes.items():
            sheet[cell] = value
    book.save(path)
    return path
