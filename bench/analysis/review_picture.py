"""docs/img/review.png and review-trace.png: the review page on MIT-BIH record 208."""

from tempfile import TemporaryDirectory

from bench.analysis.browser import Tab, chromium, review_command
from bench.publish import ROOT

PICTURES = {"review": "", "review-trace": "2 " + "PageDown " * 9 + "Shift+D"}


def main() -> None:
    with (
        TemporaryDirectory() as folder,
        chromium() as browser,
        review_command("mitdb/208", "--out", folder, "--no-browser") as (_, address),
    ):
        tab = Tab(browser).open(address)
        tab.page.locator("#cards > [aria-label^=Ventricular] .foot").first.click()
        for name, keys in PICTURES.items():
            tab.press(keys).page.screenshot(path=ROOT / "docs" / "img" / f"{name}.png")


if __name__ == "__main__":
    main()
