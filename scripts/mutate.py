#!/usr/bin/env python3
"""Show that the tests can fail: leave out each check and change of state in turn.

The layer is built once, from a copy of the checkout in which an environment variable can switch off
any one of those statements. Each test then runs once, to learn which statements it reaches. A
mutant meets only the tests that reach it, the likeliest first, until one fails.

The exit status is 1 if any mutant survives.
"""

import argparse
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FILES = ["vuids/*.[ch]",
         *(f"layer/validation/{folder}/*.[ch]" for folder in ("hooks", "progress", "state"))]
SUITES = ["validation", "progress", "advice", "model", "cost", "trace", "robustness"]
WINE_SUITES = ["validation", "progress", "advice", "robustness"]
# These take minutes there, and reach nothing that only Windows has.
WINE_FILTER = "-Endings.AThousand*:Frames.TenThousand*:Leaks.Fences*"

CALL = r"(?!(?:if|for|while|switch|return)\b)[A-Za-z]\w*\([^;]*\)"
STORE = r"(?:\*\w+|\w+(?:->|\[)[^;=\n]*?)(?: [-+|&]?= [^;]+|\+\+|--)"
STATEMENT = re.compile(rf"^ +({CALL}|{STORE}); *$", re.MULTILINE)
# Locks and memory are the sanitizers' to check, and the wording of a message is not a check. A
# macro that ends in _CASE holds a label.
LEFT_ALONE = re.compile(
    r"(?:\w*(?:lock|free)|os_mutex_\w+|text_\w+|va_\w+|mem\w+|snprintf|assert|\w+_CASE)\(")

SWITCH = """
#pragma once
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <stdlib.h>
#ifndef _WIN32
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>
#endif

static int chosen_mutant = -1;
static char *reached_mutants;

/* Mapped in advance, since some tests leave the layer no fds, memory or system calls. */
__attribute__((constructor)) static void choose_mutant(void)
{
    if (getenv("FENCEWATCH_MUTANT"))
        chosen_mutant = atoi(getenv("FENCEWATCH_MUTANT"));
#ifndef _WIN32
    const char *path = getenv("FENCEWATCH_MUTANTS_REACHED");
    int fd = path ? open(path, O_RDWR | O_CLOEXEC) : -1;
    if (fd >= 0) {
        /* Not mmap(), which one test makes fail. */
        reached_mutants =
            (char *)syscall(SYS_mmap, 0L, MUTANTS, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0L);
        close(fd);
    }
#endif
}

#ifndef _WIN32
__attribute__((destructor)) static void forget_mutants(void)
{
    char *mapped = reached_mutants;
    reached_mutants = NULL;
    if (mapped)
        munmap(mapped, MUTANTS);
}
#endif

static inline int is_left_out(int mutant)
{
    if (reached_mutants)
        reached_mutants[mutant] = 1;
    return mutant == chosen_mutant;
}
"""


@dataclass(frozen=True)
class Mutant:
    number: int
    path: str
    line: int
    statement: str

    def __str__(self) -> str:
        return f"{self.path}:{self.line}: {self.statement}"


@dataclass(frozen=True)
class Test:
    command: tuple[str, ...]
    seconds: float
    reaches: frozenset[int]


def blank_out_text(source: str) -> str:
    """The same source, of the same length, with its comments and strings made blank."""
    return re.sub(r"""/\*.*?\*/|//[^\n]*|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)'""",
                  lambda found: re.sub(r".", " ", found[0]), source, flags=re.DOTALL)


def find_statements(source: str) -> Iterator[tuple[int, int]]:
    code = blank_out_text(source)
    for found in STATEMENT.finditer(code):
        before = code[:found.start(1)].rstrip()
        starts_a_statement = (before.count("{") > before.count("}")
                              and before.endswith((*";{}):", "else")))
        is_whole = found[1].count("(") == found[1].count(")")
        if starts_a_statement and is_whole and not LEFT_ALONE.match(found[1]):
            yield found.span(1)


def instrument(tree: Path) -> list[Mutant]:
    """Puts each statement under the switch, and returns them all."""
    mutants: list[Mutant] = []
    for path in sorted(path for pattern in FILES for path in tree.glob(pattern)):
        source = path.read_text(encoding="utf-8")
        text, done = f'#include "{tree}/switch.h"\n', 0
        for start, end in find_statements(source):
            number, statement = len(mutants), source[start:end]
            mutants.append(Mutant(number, path.relative_to(tree).as_posix(),
                                  source.count("\n", 0, start) + 1, " ".join(statement.split())))
            text += source[done:start]
            text += f"do {{ if (!is_left_out({number})) {{ {statement}; }} }} while (0)"
            done = end
        if done:
            path.write_text(text + source[done:], encoding="utf-8")
    (tree / "switch.h").write_text(f"#define MUTANTS {len(mutants)}{SWITCH}", encoding="utf-8")
    return mutants


def build_suites(folder: Path, suites: list[str], *options: str) -> list[Path]:
    """Builds the suites and all that they load, in a new folder of the tree, and returns them."""
    subprocess.run(["meson", "setup", folder, folder.parent, "--werror", "-Djoin_tests=true",
                    *options], check=True, stdout=subprocess.DEVNULL)
    built = subprocess.run(["meson", "test", "-C", folder, "--test-args=--gtest_list_tests",
                            *suites], check=False, capture_output=True, text=True)
    if built.returncode != 0:
        sys.exit(f"The mutants do not build:\n{built.stdout[-4000:]}{built.stderr}")
    return [folder / f"tests/{suite}_test" for suite in suites]


def passes(command: tuple[str, ...], variables: dict[str, str], timeout: float) -> bool:
    with subprocess.Popen(command, env={**os.environ, **variables}, stdout=subprocess.DEVNULL,
                          stderr=subprocess.DEVNULL, process_group=0) as process:
        try:
            return process.wait(timeout) == 0
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            return False


def list_tests(program: Path) -> Iterator[tuple[str, ...]]:
    listing = subprocess.run([program, "--gtest_list_tests"], check=True, capture_output=True,
                             text=True).stdout
    group = ""
    for line in listing.splitlines():
        if line.startswith(" "):
            yield str(program), f"--gtest_filter={group}{line.split()[0]}"
        else:
            group = line.split()[0]


class LinuxRun:
    """Judges mutants by single tests, and learns which of them catch most in each file."""

    def __init__(self, mutant_count: int) -> None:
        self.mutant_count = mutant_count
        self.tests: list[Test] = []
        self.catches: Counter[tuple[str, tuple[str, ...]]] = Counter()

    def survey(self, command: tuple[str, ...]) -> None:
        with tempfile.NamedTemporaryFile() as marks:
            marks.truncate(self.mutant_count)
            start = time.monotonic()
            if not passes(command, {"FENCEWATCH_MUTANTS_REACHED": marks.name}, 600):
                sys.exit(f"This fails with no mutant: {' '.join(command)}")
            reached = frozenset(number for number, mark in enumerate(marks.read()) if mark)
        self.tests.append(Test(command, time.monotonic() - start, reached))

    def likeliest_first(self, mutant: Mutant) -> list[Test]:
        def cost(test: Test) -> float:
            return test.seconds / (1 + 20 * self.catches[mutant.path, test.command])
        return sorted((test for test in self.tests if mutant.number in test.reaches), key=cost)

    def survives(self, mutant: Mutant) -> bool:
        variables = {"FENCEWATCH_MUTANT": str(mutant.number)}
        tests = self.likeliest_first(mutant)
        for test in tests:
            if not passes(test.command, variables, 10 + 10 * test.seconds):
                self.catches[mutant.path, test.command] += 1
                print(f"caught by {test.command[1].partition('=')[2]}: {mutant}", flush=True)
                return False
        print(f"missed by {len(tests)} tests on Linux: {mutant}", flush=True)
        return True


def survivors_under_wine(tree: Path, mutants: list[Mutant]) -> list[Mutant]:
    programs = build_suites(tree / "build-wine", WINE_SUITES,
                            f"--cross-file={tree}/scripts/mingw64.ini")
    commands = [(str(tree / "scripts/wine-run"), f"{program}.exe", "--gtest_fail_fast")
                for program in programs]

    def survives(number: int) -> bool:
        variables = {"FENCEWATCH_MUTANT": str(number), "GTEST_FILTER": WINE_FILTER}
        return all(passes(command, variables, 600) for command in commands)

    if not survives(-1):
        sys.exit("The tests fail under Wine with no mutant.")
    alive = []
    for mutant in mutants:
        if survives(mutant.number):
            alive.append(mutant)
        print(f"{'missed' if mutant in alive else 'caught'} under Wine: {mutant}", flush=True)
    return alive


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", help="FOLDER, FILE or FILE:LINE; by default, everything")
    parser.add_argument("--suites", type=lambda text: text.split(","), default=SUITES,
                        help=f"the suites to use (default: {','.join(SUITES)})")
    parser.add_argument("--wine", action="store_true", help="try the survivors under Wine too")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="tests to run at once")
    return parser.parse_args()


def is_chosen(mutant: Mutant, only: list[str]) -> bool:
    return not only or any(name == f"{mutant.path}:{mutant.line}"
                           or Path(mutant.path).is_relative_to(name) for name in only)


def main() -> None:
    arguments = parse_arguments()
    with tempfile.TemporaryDirectory(prefix="fencewatch-mutants-") as folder, \
            ThreadPoolExecutor(arguments.jobs) as pool:
        tree = Path(folder) / "tree"
        shutil.copytree(ROOT, tree, ignore=shutil.ignore_patterns(".*", "build*"))
        mutants = instrument(tree)
        chosen = [mutant for mutant in mutants if is_chosen(mutant, arguments.only)]
        if not chosen:
            sys.exit("No statement there can be left out.")
        programs = build_suites(tree / "build", arguments.suites)
        run = LinuxRun(len(mutants))
        list(pool.map(run.survey, [test for program in programs for test in list_tests(program)]))
        print(f"{len(chosen)} mutants, {len(run.tests)} tests", flush=True)
        alive = [mutant for mutant, lives in zip(chosen, pool.map(run.survives, chosen)) if lives]
        if alive and arguments.wine:
            alive = survivors_under_wine(tree, alive)

    for mutant in alive:
        print(f"survived: {mutant}")
    print(f"{len(chosen) - len(alive)} caught, {len(alive)} survived")
    sys.exit(1 if alive else 0)


if __name__ == "__main__":
    main()
