#!/usr/bin/env python3
"""Join a suite's C++ files into one, and print the files to compile.

Most of a test file's compile time goes to GoogleTest's and the standard library's templates, which
joined files instantiate once. Each *_test.cpp file gets a namespace of its own, so that their
private names cannot clash. Helpers, and tests that a namespace would change the meaning of, follow
them at global scope. A file with a comment that starts "/* Compile alone" is left as it is.
"""

import argparse
import re
from pathlib import Path

# Comments, directives and blank lines, up to the first line of code.
PREAMBLE = re.compile(r"(?:\s+|/\*.*?\*/|//[^\n]*|#(?!define)[^\n]*)*", re.DOTALL)
NEEDS_GLOBAL_SCOPE = re.compile(
    r"^\s*#\s*include|^extern\b|^namespace [\w:]+\s*\{|^template <>|^\S.*\boperator\b",
    re.MULTILINE)


def directives_to_repeat(source: Path) -> list[str] | None:
    """The file's includes with their conditions, or None if it needs the global scope."""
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
    parser.add_argument("joined", type=Path, help="the file to write")
    parser.add_argument("sources", type=Path, nargs="+")
    arguments = parser.parse_args()

    # GCC takes any included file for a header, where an anonymous namespace would be a fault.
    lines = ['#if defined(__GNUC__) && !defined(__clang__)',
             '#pragma GCC diagnostic ignored "-Wsubobject-linkage"', "#endif"]
    at_global_scope = []
    for number, source in enumerate(path.resolve() for path in arguments.sources):
        if "/* Compile alone" in source.read_text(encoding="utf-8"):
            print(source.as_posix())
        elif (directives := directives_to_repeat(source)) is None:
            at_global_scope.append(f'#include "{source.as_posix()}"')
        else:
            lines += in_namespace(source, directives, number)
    write_if_changed(arguments.joined, lines + at_global_scope)
    print(arguments.joined.as_posix())


if __name__ == "__main__":
    main()
