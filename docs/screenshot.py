"""Make docs/report.png, the top of a bundled study's report: `python -m docs.screenshot`."""

from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

import cosim
from tests.report.support import chromium, opened

WIDTH = 1200


def main() -> None:
    result = cosim.run_study("quadtank/calibration-interval")
    with TemporaryDirectory() as folder, chromium() as browser:
        report = result.report(Path(folder) / "report.html")
        with opened(browser, report, WIDTH, scale=1.5) as page:
            height = page.evaluate("document.querySelector('#ranking .card').getBoundingClientRect().bottom")
            shot = page.screenshot(
                full_page=True, clip={"x": 0, "y": 0, "width": WIDTH, "height": height + 8}
            )
    image = Image.open(BytesIO(shot)).convert("RGB")
    palette = image.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
    palette.save(Path(__file__).with_name("report.png"), optimize=True)


if __name__ == "__main__":
    main()
