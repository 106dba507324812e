"""Opening the user's browser."""

import threading
import webbrowser
from pathlib import Path

TEXT_MODE = {"www-browser", "links", "links2", "elinks", "lynx", "w3m"}


def open_in_browser(url: str) -> None:
    """Do nothing where the only browser would take over the terminal, or where there is none."""
    try:
        browser = webbrowser.get()
    except webbrowser.Error:
        return
    if Path(browser.name).name not in TEXT_MODE:
        # Some launchers return only when their window closes.
        threading.Thread(target=browser.open, args=(url,), daemon=True).start()
