#!/usr/bin/env python3
"""Show that the tests can fail: disable each check and state transition in turn.

Works on a copy of the checkout. A mutant that the Linux tests miss is tried under Wine too. The
exit status is 1 if any survives.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FILES = ["vuids/*.[ch]", "layer/validation/hooks/*.c", "layer/validation/state/transitions.[ch]", "layer/validation/state/queue.h",
         "layer/validation/state/device.h"]
STATEMENT = re.compile(
    r"^ +((?:\w*violation|(?:check|report|record|fence|queue|history|payload)_\w+|STORE|fill_slot"
    r"|release_payload|exported_copy|add_sharing_event|witness_return|device_stop)\([^;]*?\)"
    r"|call->skip \|?= [^;]+);$", re.MULTILINE)
SUITES = ["validation", "model", "robustness"]


@dataclass(frozen=True)
class Mutant:
    path: str
    line: int
    statement: str
    source: str


def mask_strings(source: str) -> str:
    """The same text without the semicolons of its string literals."""
    return re.sub(r'"(?:[^"\\\n]|\\.)*"', lambda found: found[0].replace(";", ","), source)


def find_mutants(tree: Path) -> Iterator[Mutant]:
    for path in sorted(path for pattern in FILES for path in tree.glob(pattern)):
        source = path.read_text(encoding="utf-8")
        for found in STATEMENT.finditer(mask_strings(source)):
            before, after = source[:found.start(1)], source[found.end(1):]
            if before.rstrip().endswith(("&&", "||", "=", ",", "(", "?")):
                continue
            yield Mutant(path.relative_to(tree).as_posix(), before.count("\n") + 1,
                         " ".join(found[1].split()), before + "(void)0" + after)


class Platform:
    """A build of the copy, made when first needed."""

    def __init__(self, tree: Path, name: str, options: list[str]) -> None:
        self.folder = tree / f"build-{name}"
        self.options = options
        self.tree = tree

    def prepare(self) -> None:
        subprocess.run(["meson", "setup", self.folder, self.tree, "-Doptimization=0",
                        "-Ddebug=false", *self.options], check=True, stdout=subprocess.DEVNULL)
        if not self.passes():
            sys.exit(f"The tests fail with no mutant: see {self.folder}/meson-logs")

    def passes(self) -> bool:
        for suite in SUITES:
            command = ["meson", "test", "-C", str(self.folder), suite, "--timeout-multiplier=0.5",
                       "--test-args=--gtest_fail_fast"]
            done = subprocess.run(command, capture_output=True, check=False)
            if done.returncode == 125:
                sys.exit(f"A mutant does not build:\n{done.stdout.decode()}")
            if done.returncode != 0:
                return False
        return True


def survivors(platform: Platform, mutants: list[Mutant]) -> list[Mutant]:
    if mutants:
        platform.prepare()
    alive = []
    for mutant in mutants:
        path = platform.tree / mutant.path
        original = path.read_text(encoding="utf-8")
        path.write_text(mutant.source, encoding="utf-8")
        if platform.passes():
            alive.append(mutant)
        path.write_text(original, encoding="utf-8")
        verdict = "missed" if mutant in alive else "caught"
        print(f"{platform.folder.name} {verdict} {mutant.path}:{mutant.line}", flush=True)
    return alive


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", help="FILE or FILE:LINE; by default, everything")
    only: list[str] = parser.parse_args().only

    with tempfile.TemporaryDirectory(prefix="fencewatch-mutants-") as folder:
        tree = Path(folder) / "tree"
        shutil.copytree(ROOT, tree, ignore=shutil.ignore_patterns(".*", "build*"))
        chosen = [mutant for mutant in find_mutants(tree)
                  if not only or mutant.path in only or f"{mutant.path}:{mutant.line}" in only]
        alive = survivors(Platform(tree, "linux", []), chosen)
        wine = Platform(tree, "wine", [f"--cross-file={tree}/scripts/mingw64.ini"])
        alive = survivors(wine, alive)

    for mutant in alive:
        print(f"survived: {mutant.path}:{mutant.line}: {mutant.statement}")
    print(f"{len(chosen) - len(alive)} caught, {len(alive)} survived")
    sys.exit(1 if alive else 0)


if __name__ == "__main__":
    main()
