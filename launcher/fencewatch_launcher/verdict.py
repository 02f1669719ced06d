"""Judging a run: one list of checks gives the exit status, the summary and the JUnit file."""

import textwrap
from dataclasses import dataclass

from . import status
from .ending import Ending
from .log import Log, Tally
from .text import plural

NEVER_LOADED = ("The program may have created no Vulkan instance, cleared its environment, or "
                "be of another architecture than the layer; or the loader's settings (Vulkan "
                "Configurator) exclude the layer. VK_LOADER_DEBUG=layer shows what the loader did.")


@dataclass
class Check:
    name: str
    status: int  # 0 if it passed
    headline: str  # empty if there is nothing to tell
    detail: str = ""


def check_rule(id_: str, tally: Tally, expected: bool) -> Check:
    counted = f"{id_}, {plural(tally.count, 'time')}"
    if expected:
        return Check(id_, 0, f"expected: {counted}")
    first, process = tally.first, tally.first["process"]
    return Check(id_, status.UNEXPECTED_ERROR if tally.is_error else 0,
                 f"{first['severity']}: {counted}",
                 f"{first['message']}\n(first in process {process['id']}, {process.get('name')})")


def check_loaded(log: Log, ending: Ending) -> Check:
    if log.processes:
        return Check("layer loaded", 0, "")
    return Check("layer loaded", status.NEVER_LOADED,
                 "the validation layer never loaded, so nothing was checked",
                 textwrap.fill(ending.loader_advice or NEVER_LOADED, 90))


def check_complete(log: Log, ending: Ending) -> Check:
    gaps = []
    if log.damaged:
        gaps.append(f"the log has {plural(log.damaged, 'damaged record')} (is the disk full?)")
    if log.removed:
        gaps.append("the log was deleted during the run")
    if ending.cut_short:
        gaps.append("the wait for the program's children was interrupted")
    if unfinished := sorted(ending.still_running & log.processes):
        gaps.append(f"the layer is still running in process {', '.join(map(str, unfinished))} "
                    "(see --wait)")
    if gaps:
        return Check("log complete", status.INCOMPLETE,
                     "reports may be missing: " + ", and ".join(gaps))
    left = len(ending.still_running)
    return Check("log complete", 0, f"not followed further: {plural(left, 'process')} that had "
                                    "not loaded the layer (see --wait)" if left else "")


def judge(log: Log, ending: Ending, expected: list[str]) -> list[Check]:
    """The first check that failed decides the exit status."""
    rules = [check_rule(id_, tally, id_ in expected) for id_, tally in sorted(log.rules.items())]
    missing = [Check(id_, status.EXPECTED_MISSING, f"missing: {id_} was expected, and not reported")
               for id_ in expected if id_ not in log.rules]
    program = Check("program", ending.status, ending.description if ending.status else "")
    loaded = check_loaded(log, ending)
    complete = check_complete(log, ending)
    if not log.processes:  # which explains whatever is missing
        return [program, loaded, *missing, complete]
    return [*rules, *missing, program, loaded, complete]


def exit_status(checks: list[Check]) -> int:
    return next((check.status for check in checks if check.status), 0)


def summary(checks: list[Check], log: Log) -> str:
    errors = sum(tally.count for tally in log.rules.values() if tally.is_error)
    warnings = sum(tally.count for tally in log.rules.values()) - errors
    lines = [f"{'FAILED' if exit_status(checks) else 'passed'}: {plural(errors, 'error')} and "
             f"{plural(warnings, 'warning')} in {plural(len(log.processes), 'process')}"]
    for check in checks:
        if check.headline:
            lines.append("  " + check.headline)
        if check.detail:
            lines.append(textwrap.indent(check.detail, "      "))
    return "\n".join(lines)
