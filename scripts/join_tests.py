#!/usr/bin/env python3
"""Join a suite's *_test.cpp files into a few larger ones, and print the files to compile.

Most of a test file's compile time goes to GoogleTest's and the standard library's templates, which
joined files instantiate once. Each file gets a namespace of its own, so that their private names
cannot clash. A file that a namespace would change the meaning of is left as it is, and
so is one with a comment among its code that starts "/* Compile alone".
"""

import argparse
import math
import re
from pathlib import Path

FILES_IN_ONE = 12

# Comments, directives and blank lines, up to the first line of code.
PREAMBLE = re.compile(r"(?:\s+|/\*.*?\*/|//[^\n]*|#(?!define)[^\n]*)*", re.DOTALL)
NEEDS_GLOBAL_SCOPE = re.compile(
    r"^\s*#\s*include|^extern\b|^namespace [\w:]+\s*\{|^template <>|^\S.*\boperator\b"
    r"|/\* Compile alone\b", re.MULTILINE)


def directives_to_repeat(source: Path) -> list[str] | None:
    """The file's includes with their conditions, or None if it must be compiled alone."""
    if not source.name.endswith("_test.cpp"):
        return None
    text = source.read_text(encoding="utf-8")
    preamble = PREAMBLE.match(text)
    assert preamble
    directives = re.findall(r"^#.*", preamble[0], re.MULTILINE)
    depth = sum(line.startswith("#if") - line.startswith("#endif") for line in directives)
    if depth or NEEDS_GLOBAL_SCOPE.search(text, preamble.end()):
        return None
    return [with_full_path(line, source.parent) for line in directives]


def with_full_path(directive: str, folder: Path) -> str:
    name = re.match(r'#include "(.*)"', directive)
    if name and (folder / name[1]).is_file():
        return f'#include "{(folder / name[1]).as_posix()}"'
    return directive


def in_namespace(source: Path, directives: list[str], number: int) -> list[str]:
    """Its headers come first, so that their guards keep them out of the namespace."""
    macros = re.findall(r"^#define (\w+)", source.read_text(encoding="utf-8"), re.MULTILINE)
    return [*directives, f"namespace file_{number} {{", f'#include "{source.as_posix()}"', "}",
            *(f"#undef {macro}" for macro in macros)]


def write_if_changed(path: Path, lines: list[str]) -> None:
    text = "\n".join(lines) + "\n"
    if not path.is_file() or path.read_text(encoding="utf-8") != text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prefix", help="of the paths of the joined files")
    parser.add_argument("sources", type=Path, nargs="+")
    arguments = parser.parse_args()

    parts: list[list[str]] = []
    for source in (path.resolve() for path in arguments.sources):
        directives = directives_to_repeat(source)
        if directives is None:
            print(source.as_posix())
        else:
            parts.append(in_namespace(source, directives, len(parts)))

    count = math.ceil(len(parts) / FILES_IN_ONE)
    for index in range(count):
        group = parts[index * len(parts) // count:(index + 1) * len(parts) // count]
        joined = Path(f"{arguments.prefix}_{index}.cpp")
        # GCC takes any included file for a header, where an anonymous namespace would be a fault.
        write_if_changed(joined, ['#if defined(__GNUC__) && !defined(__clang__)',
                                  '#pragma GCC diagnostic ignored "-Wsubobject-linkage"', "#endif",
                                  *(line for part in group for line in part)])
        print(joined.as_posix())


if __name__ == "__main__":
    main()
