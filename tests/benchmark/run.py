#!/usr/bin/env python3
"""Measures every row several times, and rewrites the tables in docs/contributing/performance.md."""

import argparse
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import tables
from measure import Contenders, Runner

PAGE = Path(__file__).resolve().parents[2] / "docs/contributing/performance.md"
MOST_RUNS = 9
SECONDS_ALLOWED = 330


def measure_memory(runner: Runner, all_of: Contenders) -> None:
    """Memory does not vary as time does, so once is enough."""
    for contender in (all_of.bare, all_of.ours, *all_of.khronos):
        runner.measure(contender, "once/per_fence/")
    for row in tables.GROWTH_ROWS:
        runner.measure(all_of.ours, f"once/{row.benchmark}/")
    runner.measure(all_of.tracing, f"once/{tables.TRACED_GROWTH.benchmark}/")


def measure_times(runner: Runner, all_of: Contenders, repetitions: int) -> None:
    """The layers take turns, so that a busy spell of the machine hits them all."""
    compared = (all_of.bare, all_of.ours, *all_of.khronos)
    for contender in (all_of.bare, all_of.floor, all_of.ours):
        runner.measure(contender, "calls/", repetitions)
    names = "|".join(row.benchmark for row in tables.TIME_ROWS)
    for contender in all_of.khronos:
        runner.measure(contender, f"calls/({names})/", repetitions)
    for row, _ in tables.TRACING_ROWS:
        runner.measure(all_of.tracing, f"calls/{row.benchmark}/", repetitions)
    # The Khronos layer takes seconds to make these fences, so only its cheaper settings run.
    lean = [layer for layer in all_of.khronos if "BENCHMARK_LEAN" in layer.environment]
    for contender in (all_of.bare, all_of.ours, *lean):
        runner.measure(contender, "crowd/", repetitions)
    for contender in compared:
        runner.measure(contender, "lavapipe/", repetitions, seconds=0.03)
        for _ in range(repetitions):
            runner.measure(contender, "once/start_up/")
    for contender in (all_of.bare, all_of.ours):
        runner.measure(contender, "scaling/", repetitions, seconds=0.005)
    for contender, pattern in ((all_of.bare, "sharing/private_"),
                               (all_of.emulation, "sharing/"),
                               (all_of.bare, "processes/hand_off_after_waiting/"),
                               (all_of.emulation, "processes/hand_off_by_sync_fd/")):
        runner.measure(contender, pattern, repetitions, seconds=0.03)


def measure(runner: Runner, all_of: Contenders) -> None:
    deadline = time.monotonic() + SECONDS_ALLOWED
    print("Measuring memory", file=sys.stderr)
    measure_memory(runner, all_of)
    longest = 0.0
    for runner.run in range(1 if runner.quick else MOST_RUNS):
        start = time.monotonic()
        if runner.run > 0 and start + longest > deadline:
            break
        print(f"Measuring times, run {runner.run + 1}", file=sys.stderr)
        measure_times(runner, all_of, 1 if runner.quick else 5)
        longest = max(longest, time.monotonic() - start)


def with_tables(page: str, texts: dict[str, str]) -> str:
    for name, text in texts.items():
        place = re.search(f"<!-- measured: {name} -->\n(.*?)<!-- end -->", page, re.DOTALL)
        if not place:
            sys.exit(f'{PAGE} has no place for "{name}". These are the figures:\n\n'
                     + "\n\n".join(texts.values()))
        page = f"{page[:place.start(1)]}\n{text}\n\n{page[place.end(1):]}"
    return page


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=lambda text: Path(text).resolve(), help="the build folder")
    parser.add_argument("--quick", action="store_true",
                        help="make one short run, and print the page instead of rewriting it")
    options = parser.parse_args()

    subprocess.run(["ninja", "-C", options.build, "benchmark-programs"], check=True,
                   stdout=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        all_of = Contenders(options.build, Path(folder))
        measure(Runner(options.build, Path(folder), options.quick), all_of)
    page = with_tables(PAGE.read_text(encoding="utf-8"), tables.everything(all_of, options.build))
    if options.quick:
        print(page, end="")
    else:
        PAGE.write_text(page, encoding="utf-8")
        print(f"Rewrote {PAGE}", file=sys.stderr)


if __name__ == "__main__":
    main()
