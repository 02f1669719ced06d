#!/usr/bin/env python3
"""Counts the runs in which the installed product reports a missing wait on an ordinary frame, and
rewrites the table in docs/promises.md. Run it on a machine that is otherwise idle."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

PAGE = Path(__file__).resolve().parents[2] / "docs/promises.md"
DRIVERS = {"lavapipe": "lavapipe", "swiftshader": "SwiftShader"}
MILLISECONDS = (5, 20, 80)
SUBMITS = ("vkQueueSubmit", "vkQueueSubmit2", "vkQueueSubmit2KHR")
EXPECTED_MISSING = 111
# A submit that comes after the frame has ended breaks one of these instead, and counts as a miss.
ALREADY_SIGNALED = "VUID-vkQueueSubmit-fence-00063,VUID-vkQueueSubmit2-fence-04894"
RESET = "VUID-vkResetFences-pFences-01123"
IMPORT = "VUID-vkImportSemaphoreFdKHR-semaphore-01142"


@dataclass(frozen=True)
class Row:
    title: str
    mistake: str
    rule: str
    submits: tuple[str, ...] = SUBMITS  # the runs take turns with them


ROWS = [
    Row("resets a shared fence", "reset", RESET),
    Row("destroys it", "destroy", "VUID-vkDestroyFence-fence-01120"),
    Row("imports into it", "import", "VUID-vkImportFenceFdKHR-fence-01463"),
    *(Row(f"gives it to `{submit}` again", "submit", rule, (submit,))
      for submit, rule in zip(SUBMITS, ["VUID-vkQueueSubmit-fence-00064",
                                        *2 * ["VUID-vkQueueSubmit2-fence-04895"]])),
    Row("resets a private fence, after a later submit with a shared one", "private-fence", RESET),
    Row("resets a private fence, after exporting its submit's semaphore", "private-semaphore",
        RESET),
    Row("resets a private fence, after a wait for its semaphore and a poll of an event",
        "private-event", RESET),
    Row("imports into a semaphore that the frame waits for", "semaphore-private", IMPORT),
    Row("imports into a semaphore likewise, after exporting the frame's own",
        "semaphore-exported", IMPORT),
]


@dataclass(frozen=True)
class Product:
    launcher: Path
    subject: Path
    home: str

    @staticmethod
    def install(build: Path, folder: str, meson: str = "meson") -> "Product":
        subprocess.run([meson, "install", "-C", build, "--no-rebuild", "--quiet", "--destdir",
                        folder], check=True)
        launcher = next(path for path in Path(folder).rglob("fencewatch") if path.is_file())
        return Product(launcher, build / "tests/frames/missing_wait", folder)

    def run(self, options: list[str], *arguments: object) -> subprocess.CompletedProcess[str]:
        environment = {name: value for name, value in os.environ.items()
                       if not name.startswith(("VK_", "XDG_", "FENCEWATCH_"))}
        environment.update(HOME=self.home, XDG_RUNTIME_DIR=self.home, NODEVICE_SELECT="1",
                           VK_FENCEWATCH_VALIDATION_MESSAGE_ID_FILTER=ALREADY_SIGNALED)
        done = subprocess.run(
            [self.launcher, "--emulate", *options, "--", self.subject, *map(str, arguments)],
            env=environment, cwd=self.home, capture_output=True, encoding="utf-8", timeout=120,
            check=False)
        if done.returncode not in (0, EXPECTED_MISSING):
            raise RuntimeError(f"{arguments} ended with {done.returncode}:\n{done.stderr}")
        return done

    def reports(self, row: Row, driver: str, triangles: int, run: int, when: str) -> bool:
        """Any other error raises an exception."""
        submit = row.submits[run % len(row.submits)]
        return self.run(["--expect", row.rule], driver, triangles, row.mistake, submit,
                        when).returncode == 0

    def time(self, driver: str, triangles: int) -> float:
        return float(self.run([], driver, triangles, "time").stdout)

    def calibrate(self, driver: str, milliseconds: int) -> tuple[int, float]:
        """The number of triangles that takes about that long, and how long it does take."""
        triangles = 50
        for _ in range(4):
            triangles = max(1, round(triangles * milliseconds / self.time(driver, triangles)))
        return triangles, self.time(driver, triangles)


def measure(product: Product, runs: int, rows: list[Row]) -> str:
    lines = [[f"Of {runs} runs, those reported when the program"], ["---"],
             *([row.title] for row in rows)]
    for driver, name in DRIVERS.items():
        for milliseconds in MILLISECONDS:
            triangles, measured = product.calibrate(driver, milliseconds)
            column = [f"{name}, {measured:.0f} ms", "---:"]
            column += [str(sum(product.reports(row, driver, triangles, run, "at-once")
                               for run in range(runs))) for row in rows]
            print(column[0], *column[2:], file=sys.stderr)
            for line, cell in zip(lines, column):
                line.append(cell)
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=lambda text: Path(text).resolve(), help="the build folder")
    parser.add_argument("--runs", type=int, default=100, help="for each cell (default: 100)")
    parser.add_argument("--print", action="store_true", help="leave the page as it is")
    parser.add_argument("--only", metavar="TEXT", help="print just the rows with this text")
    parser.add_argument("--launcher", type=Path,
                        help="measure this installed fencewatch, and not the build's")
    options = parser.parse_args()

    subprocess.run(["ninja", "-C", options.build], check=True, stdout=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        product = Product.install(options.build, folder)
        if options.launcher:
            product = Product(options.launcher.resolve(), product.subject, folder)
        table = measure(product, options.runs,
                        [row for row in ROWS if (options.only or "") in row.title])
    print(table)
    if not options.print and not options.only:
        page, count = re.subn(r"(?<=<!-- measured: rates -->\n).*?(?=<!-- end -->)",
                              f"\n{table}\n\n", PAGE.read_text(encoding="utf-8"), flags=re.DOTALL)
        if count != 1:
            sys.exit(f"{PAGE} has no place for the table")
        PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
