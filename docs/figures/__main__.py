import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from docs.figures import FIGURES, IMAGES


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m docs.figures")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(FIGURES)}")
    names = parser.parse_args().names or list(FIGURES)
    if unknown := set(names) - FIGURES.keys():
        parser.error(f"no such figure: {', '.join(sorted(unknown))}")
    for name in names:
        with TemporaryDirectory() as work:
            drawn, image = Path(work) / "figure.png", IMAGES / f"{name}.png"
            FIGURES[name](drawn, Path(work))
            with Image.open(drawn) as full:  # a palette makes the file a third of the size
                full.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE).save(
                    image, optimize=True
                )
        print(f"Wrote {image}, {image.stat().st_size // 1000} kB")


main()
