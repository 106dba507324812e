"""Measurements beside their peers. `python -m benchmarks` writes the manual's performance page from them.

A section of that page is a module with a `TITLE` and `measure(data) -> str`, which returns Markdown.
"""
