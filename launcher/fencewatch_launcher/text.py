"""Showing text that came from the program under test."""

import os
import re
import sys

# Control characters but tab and newline, lone surrogates, and the two that XML also forbids.
UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Safe for a terminal and legal in XML."""
    return UNPRINTABLE.sub(lambda found: ascii(found.group())[1:-1], text)


def plural(count: int, noun: str) -> str:
    ending = "es" if noun.endswith("s") else "s"
    return f"{count} {noun}{'' if count == 1 else ending}"


def say(text: str) -> None:
    """Write to stderr. One that is closed or full must not change the exit status."""
    if sys.stderr is None:
        return
    try:
        print(f"fencewatch: {printable(text)}", file=sys.stderr, flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
