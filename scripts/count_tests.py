#!/usr/bin/env python3
"""Print "N passed, N failed" for Meson test logs, and fail unless all passed.

The cases of GoogleTest and unittest programs count singly, and any other test as one. A case that
was skipped, disabled or cut off by a crash or timeout has failed, and so has a missing log.
"""

import argparse
import json
import re
import sys
from pathlib import Path


def total(pattern: str, output: str) -> int:
    return sum(int(number) for number in re.findall(pattern, output, re.MULTILINE))


def count_cases(output: str) -> tuple[int, int] | None:
    """How many cases passed and how many there are, if a known framework wrote `output`."""
    if started := re.search(r"^\[=+\] Running (\d+) test", output, re.MULTILINE):
        passed = len(re.findall(r"\[ +OK \] ", output))
        return passed, int(started[1]) + total(r"YOU HAVE (\d+) DISABLED", output)
    if ran := re.search(r"^Ran (\d+) tests? in .*\s+(.*)", output, re.MULTILINE):
        return max(int(ran[1]) - total(r"=(\d+)", ran[2]), 0), int(ran[1])
    return None


def count_test(succeeded: bool, output: str) -> tuple[int, int]:
    """The passed and failed cases of one Meson test."""
    passed, cases = count_cases(output) or (int(succeeded), 1)
    # A program can also fail after its last case, or have none.
    return passed, max(cases - passed, int(not succeeded or cases == 0))


def count_log(path: Path) -> list[tuple[str, int, int]]:
    """The name and counts of each test."""
    lines = path.read_bytes().splitlines() if path.is_file() else []
    counts = []
    for test in map(json.loads, lines):
        output = test["stdout"] + "\n" + test.get("stderr", "")
        counts.append((f"{test['name']} in {path}", *count_test(test["result"] == "OK", output)))
    return counts or [(f"no test ran for {path}", 0, 1)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("logs", type=Path, nargs="*", metavar="testlog.json")
    parser.add_argument("--check", type=int, action="append", default=[], metavar="STATUS",
                        help="the exit status of another check, which counts as one case")
    arguments = parser.parse_args()

    failed = sum(status != 0 for status in arguments.check)
    passed = len(arguments.check) - failed
    for log in arguments.logs:
        for name, its_passed, its_failed in count_log(log):
            passed += its_passed
            failed += its_failed
            if its_failed:
                print(f"FAILED ({its_failed}): {name}")
    print(f"{passed} passed, {failed} failed")
    sys.exit(1 if failed else 0)


if __name__ == "__main__":
    main()
