"""The command line."""

import argparse
import math
from pathlib import Path

from . import status

USAGE = """%(prog)s [--emulate] [--expect VUID]... [--json FILE] [--junit FILE]
                  [--wait SECONDS] -- PROGRAM [ARGUMENT]...
       %(prog)s explain [RULE]..."""

DESCRIPTION = """\
Runs a program, and all that it starts, under the Fencewatch validation layer,
then sums up the reports. "explain" prints a rule, its usual cause and the fix,
or lists the rules. Name a rule by its id, its last five digits (01454) or its
message number (0x6f35a2b3)."""

EPILOG = f"""exit status, the first that applies:
  {status.USAGE:3}  the command line is wrong
  {status.LAUNCHER_FAILED}  the launcher itself failed
  {status.CANNOT_RUN}  the program cannot be run
  {status.NOT_FOUND}  the program was not found
  {status.UNEXPECTED_ERROR}  an error was reported that --expect does not name
  {status.EXPECTED_MISSING}  the layer loaded, and an expected report did not occur
    N  the program's own failure (128 + the signal, if one killed it)
  {status.NEVER_LOADED}  the layer never loaded
  {status.INCOMPLETE}  reports may be missing
    0  the run was clean"""


def seconds(text: str) -> float:
    value = float(text)
    if math.isnan(value) or value < 0:
        raise ValueError(text)
    return value


def parse(words: list[str], version: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser("fencewatch", USAGE, DESCRIPTION, EPILOG, allow_abbrev=False,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--version", action="version", version=f"fencewatch {version}")
    parser.add_argument("--emulate", action="store_true",
                        help="add external fence handles to a driver that has none")
    parser.add_argument("--expect", action="append", default=[], metavar="VUID",
                        help="a rule that must be reported; may be repeated")
    parser.add_argument("--json", type=Path, metavar="FILE",
                        help="write every report as JSON Lines")
    parser.add_argument("--junit", type=Path, metavar="FILE", help="write the result as JUnit XML")
    parser.add_argument("--wait", type=seconds, default=10.0, metavar="SECONDS",
                        help="how long to wait for processes that outlive the program "
                             "(default 10; inf for ever)")
    parser.add_argument("command", nargs=argparse.REMAINDER, help=argparse.SUPPRESS)

    options = parser.parse_args(words)
    if options.command[:1] == ["--"]:
        del options.command[0]
    if not options.command or not options.command[0]:
        parser.error("name the program to run, after --")
    if options.json and options.junit and options.json.resolve() == options.junit.resolve():
        parser.error("--json and --junit name the same file")
    return options
