"""The launcher's two commands: explain, and run."""

import argparse
import contextlib
import os
import shutil
import signal
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from . import arguments, environment, junit, log, rules, status, verdict
from .ending import Ending
from .output import Output
from .text import say

if sys.platform == "win32":
    from . import windows as system
else:
    from . import posix as system


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    folder = Path(tempfile.mkdtemp(prefix="fencewatch-")).resolve()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def run_program(command: list[str], variables: dict[str, str], seconds: float) -> Ending:
    try:
        return system.run(command, variables, seconds)
    except OSError as error:
        code = status.NOT_FOUND if isinstance(error, FileNotFoundError) else status.CANNOT_RUN
        is_here = code == status.NOT_FOUND and os.path.isfile(command[0])
        hint = f" (did you mean ./{command[0]}?)" if is_here and "/" not in command[0] else ""
        return Ending(code, f"cannot run {command[0]}: {error.strerror}{hint}", started=False)


def watch(options: argparse.Namespace, data: Path, json_file: Output) -> tuple[Ending, log.Log]:
    with scratch_folder() as scratch, open(scratch / "log.jsonl", "x+b") as channel:
        variables = environment.with_layers(environment.inherited(), data, scratch,
                                            options.emulate, windows=sys.platform == "win32")
        variables["FENCEWATCH_LAUNCHER_LOG"] = channel.name
        ending = run_program(options.command, variables, options.wait)
        found = log.read(channel, json_file.write)
        # If the program removed the file, processes that started later had nowhere to report.
        found.removed = os.fstat(channel.fileno()).st_nlink == 0
    return ending, found


def run(options: argparse.Namespace, data: Path) -> int:
    catalog = rules.load(data) if options.expect else []
    expected = sorted({rules.expected_id(catalog, name) for name in options.expect})
    # Created now, so that a bad path costs no run, and an earlier run's result cannot remain.
    json_file, junit_file = Output(options.json), Output(options.junit)

    start = time.monotonic()
    ending, found = watch(options, data, json_file)
    checks = verdict.judge(found, ending, expected)
    say(verdict.summary(checks, found) if ending.started else ending.description)
    junit_file.write(junit.document(Path(options.command[0]).name, checks,
                                    time.monotonic() - start))
    written = [json_file.close(), junit_file.close()]
    if sys.platform != "win32" and ending.by_ctrl_c:
        system.die_by_ctrl_c()
    return verdict.exit_status(checks) if all(written) else status.LAUNCHER_FAILED


def explain(names: list[str], data: Path) -> int:
    if sys.platform != "win32":
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # as in "fencewatch explain | head"
    catalog = rules.load(data)
    found = [rules.find(catalog, name) for name in names] or [catalog]
    text = "\n\n".join(map(rules.explain, found))
    print(text.encode(sys.stdout.encoding, "replace").decode(sys.stdout.encoding))
    return 0


def main(words: list[str], data: Path, version: str) -> int:
    try:
        if words[:1] != ["explain"]:
            return run(arguments.parse(words, version), data)
        if "--help" in words or "-h" in words:
            arguments.parse(["--help"], version)
        return explain(words[1:], data)
    except status.Failure as failure:
        say(str(failure))
        return failure.status
    except OSError as error:
        say(str(error))
        return status.LAUNCHER_FAILED
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
