"""Headless Chromium at a phone's size, and a hall page on loopback for it to open."""

import contextlib
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from playwright.sync_api import Page, sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
MISSING = "Chromium is not on the PATH. Install Debian's chromium package."
PATIENCE_MS = 120_000


@contextlib.contextmanager
def phone() -> Iterator[Page]:
    """Yield a blank page. ``another`` gives more."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-quic"])
        with contextlib.closing(browser):
            yield _page(browser, viewport={"width": 390, "height": 844}, device_scale_factor=2)


def another(page: Page, width: int = 390, height: int = 844, **options: Any) -> Page:
    """Return a page that shares nothing with this one, as on another device."""
    return _page(page.context.browser, viewport={"width": width, "height": height}, **options)


def _page(browser: Any, **options: Any) -> Page:
    page = browser.new_page(**options)
    page.set_default_timeout(PATIENCE_MS)
    return page


@contextlib.contextmanager
def served(data: Path, *source: str) -> Iterator[str]:
    """Run ``zafu serve``, by default simulated, yield its address, and end it by SIGTERM."""
    with serving(
        "serve", *(source or ["--simulate"]), "--http-port", "0", "--data", str(data)
    ) as at:
        yield at


@contextlib.contextmanager
def serving(*command: str) -> Iterator[str]:
    """Run a command of ``zafu`` that prints an address, yield that, and end it by SIGTERM."""
    with subprocess.Popen(
        [sys.executable, "-m", "zafu", *command], stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            yield server.stdout.readline().split()[-1] if server.stdout else ""
        finally:
            server.terminate()


def printed_pages(page: Page, file: Path) -> int:
    """Return on how many sheets of A4 a file prints."""
    page.goto(file.as_uri())
    return len(re.findall(rb"/Type /Page\b", page.pdf(format="A4", prefer_css_page_size=True)))
