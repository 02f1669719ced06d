#!/usr/bin/env python3
"""Measures one row of the benchmark in a few seconds, for tuning the layer."""

import argparse
import subprocess
import tempfile
from pathlib import Path

from measure import Contenders, Runner
from tables import quantity


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=lambda text: Path(text).resolve(), help="the build folder")
    parser.add_argument("row", help="such as calls/cycle or scaling/frames_in_flight; "
                        "fence_benchmark --benchmark_list_tests names them all")
    parser.add_argument("--instructions", action="store_true",
                        help="count instructions with callgrind, which a busy machine does not "
                        "disturb, and leave the last layer's profile in BUILD/callgrind.out")
    parser.add_argument("--also", choices=("khronos", "tracing", "emulation"),
                        help="measure this too")
    return parser.parse_args()


def main() -> None:
    options = parse_arguments()
    subprocess.run(["ninja", "--quiet", "-C", options.build, "benchmark-programs"], check=True)
    with tempfile.TemporaryDirectory() as folder:
        runner = Runner(options.build, Path(folder))
        all_of = Contenders(options.build, Path(folder))
        more = {None: [], "khronos": all_of.khronos, "tracing": [all_of.tracing],
                "emulation": [all_of.emulation]}
        pattern = f"{options.row}/"
        for contender in (all_of.bare, all_of.floor, all_of.ours, *more[options.also]):
            if options.instructions:
                figures = [f"{runner.count_instructions(contender, pattern):.0f} instructions"]
            else:
                runner.measure(contender, pattern, 1 if pattern.startswith("once/") else 15)
                figures = [f"{key} {quantity(value, key)}"
                           for key, value in contender.runs[0].items()]
            print(f"{contender.name:18}", ", ".join(figures), flush=True)


if __name__ == "__main__":
    main()
