"""The real review command and its page in Chromium, for the benchmarks and the tests."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from playwright.sync_api import Browser, sync_playwright

_COMMAND = "import sys; from stream.cli.app import main; sys.exit(main())"
_OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE_MS = 600_000
"""Only a fault waits this long: every wait ends on a condition."""


@contextmanager
def chromium() -> Iterator[Browser]:
    path = shutil.which("chromium")
    if path is None:
        raise SystemExit("this needs chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_OFFLINE)


@contextmanager
def review_command(*arguments: object, **options: Any) -> Iterator[tuple[subprocess.Popen, str]]:
    """The process, and the address that it printed; "" if it ended without one."""
    command = [sys.executable, "-c", _COMMAND, "review", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            assert process.stdout
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


class Tab:
    """Each action returns once the page has finished what it caused."""

    def __init__(
        self, browser: Browser, width: int = 1440, height: int = 900, **options: Any
    ) -> None:
        self.page = browser.new_page(viewport={"width": width, "height": height}, **options)
        self.page.set_default_timeout(PATIENCE_MS)
        self.faults: list[str] = []
        """Exceptions, and whatever the content security policy stopped."""
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on(
            "console", lambda line: self.faults.extend([line.text] * ("Policy" in line.text))
        )

    def open(self, address: str) -> "Tab":
        self.page.goto(address)
        return self.settle()

    def settle(self) -> "Tab":
        self.page.wait_for_selector("body[data-busy=false]")
        return self

    def press(self, keys: str) -> "Tab":
        """`keys` are parted by spaces, and typed without waiting between them."""
        for key in keys.split():
            self.page.keyboard.press(key)
        return self.settle()

    def text(self, selector: str) -> str:
        return self.page.inner_text(selector)
