#!/usr/bin/env python3
"""Run clang-tidy on source files, as a Linux and a Windows build folder compile them.

Most of its time goes to system headers, and it repeats itself for each target that has the file.
So each file is checked once, and test files that the build joins are checked together. A file is
checked for Windows too if it has code that only Windows compiles.
"""

import argparse
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
QUIET = ["-Wno-unknown-warning-option", "-Wno-unused-command-line-argument"]

# These look only at the file that is being compiled, so a joined file that could break them is also
# checked by itself.
MAIN_FILE_CHECKS = ["clang-diagnostic-*", "misc-unused-using-decls", "misc-unused-alias-decls",
                    "readability-duplicate-include", "readability-redundant-preprocessor"]
NOT_FOR_JOINED = "-bugprone-suspicious-include,-readability-duplicate-include"


@dataclass(frozen=True)
class Unit:
    """One run of the compiler."""
    folder: Path
    file: Path
    flags: tuple[str, ...]
    sources: frozenset[Path]  # the file, or those that it joins
    checks: str = ""  # changes to the configured ones


def read_units(folder: Path, extra_flags: list[str]) -> list[Unit]:
    units: dict[Path, Unit] = {}
    for entry in json.loads((folder / "compile_commands.json").read_text(encoding="utf-8")):
        file = (folder / entry["file"]).resolve()
        if file in units or not file.is_file():
            continue
        words = shlex.split(entry["command"])
        words = words[next(i for i, word in enumerate(words) if word.startswith("-")):]
        flags = (*words[:words.index("-MD")], *QUIET, *extra_flags)
        joined = re.findall(r'^#include ?["<](.*\.cpp)[">]', file.read_text(encoding="utf-8"), re.M)
        sources = frozenset((folder / name).resolve() for name in joined or [file])
        units[file] = Unit(folder, file, flags, sources, NOT_FOR_JOINED if joined else "")
    return list(units.values())


def windows_flags() -> list[str]:
    """Clang does not look in the folders of Debian's "-posix" MinGW."""
    library = subprocess.check_output(["x86_64-w64-mingw32-g++-posix", "-print-libgcc-file-name"],
                                      text=True)
    headers = Path(library.strip()).parent / "include/c++"
    return ["--target=x86_64-w64-mingw32", f"-stdlib++-isystem{headers}",
            f"-stdlib++-isystem{headers}/x86_64-w64-mingw32"]


def could_break_main_file_checks(source: Path) -> bool:
    text = source.read_text(encoding="utf-8")
    includes = re.findall(r"^#include.*", text, re.M)
    constants = re.findall(r"^(?:static |inline )*const[^=(;]*?(\w+)(?:\[\w*\])? ?[={]", text, re.M)
    depth = deepest = 0
    for directive in re.findall(r"^#(if|endif)", text, re.M):
        depth += 1 if directive == "if" else -1
        deepest = max(deepest, depth)
    return (bool(re.search(r"\busing [\w:]*::|\bnamespace \w+ =", text)) or deepest > 1
            or len(set(includes)) < len(includes)
            or any(len(re.findall(rf"\b{name}\b", text)) == 1 for name in constants))


def choose(units: list[Unit], wanted: set[Path]) -> list[Unit]:
    chosen = [unit for unit in units if unit.sources & wanted]
    alone = {source: replace(unit, file=source, checks=",".join(["-*", *MAIN_FILE_CHECKS]))
             for unit in chosen for source in unit.sources & wanted
             if source != unit.file and could_break_main_file_checks(source)}
    return chosen + list(alone.values())


def passes(unit: Unit) -> bool:
    done = subprocess.run(["clang-tidy", "--quiet", f"--checks={unit.checks}", unit.file, "--",
                           *unit.flags], cwd=unit.folder, check=False, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    print(re.sub(r"(?m)^\d+ warnings? generated.*\n", "", done.stdout), end="", flush=True)
    return done.returncode == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("linux", type=Path, help="the build folder for Linux")
    parser.add_argument("windows", type=Path, help="the build folder for Windows")
    parser.add_argument("files", type=Path, nargs="+")
    arguments = parser.parse_args()

    files = {file.resolve() for file in arguments.files}
    linux = read_units(arguments.linux.resolve(), [])
    windows = read_units(arguments.windows.resolve(), windows_flags())
    on_linux = {source for unit in linux for source in unit.sources}
    for file in sorted(files - on_linux - {source for unit in windows for source in unit.sources}):
        sys.exit(f"tidy: neither build compiles {file.relative_to(ROOT)}")
    for_windows = {file for file in files if file not in on_linux
                   or re.search(r"^#if.*WIN32", file.read_text(encoding="utf-8"), re.M)}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(passes, choose(linux, files) + choose(windows, for_windows)))
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
