"""docs/img/review.png and review-trace.png: the review page on MIT-BIH record 208."""

import io
from tempfile import TemporaryDirectory

from PIL import Image

from bench.analysis.browser import Tab, chromium, review_command
from bench.publish import ROOT

PICTURES = {"review": "ArrowRight ArrowRight", "review-trace": "2 " + "PageDown " * 9 + "Shift+D"}


def main() -> None:
    with (
        TemporaryDirectory() as folder,
        chromium() as browser,
        review_command("mitdb/208", "--out", folder, "--no-browser") as (_, address),
    ):
        tab = Tab(browser).open(address)
        for name, keys in PICTURES.items():
            picture = Image.open(io.BytesIO(tab.press(keys).page.screenshot())).convert("RGB")
            smaller = picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
            smaller.save(ROOT / "docs" / "img" / f"{name}.png", optimize=True)


if __name__ == "__main__":
    main()
