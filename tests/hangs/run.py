"""Runs a program for subject.c under the launcher, and brings it to a standstill."""

import contextlib
import os
import re
import signal
import time
from pathlib import Path

from execution import Execution
from installed import LONGEST_RUN, SUBJECT

TIMEOUT = 5


def status_of(task):
    """Whether it sleeps, and how often it has gone to sleep."""
    text = Path(f"/proc/{task}/status").read_text()
    return "(sleeping)" in text, int(re.search(r"\nvoluntary_ctxt_switches:\s*(\d+)", text)[1])


class Run:
    """One program under the launcher, whose clock moves only when this says so."""

    def __init__(self, test, program):
        self.test = test
        self.program = program
        self.end = Execution(program.threads)
        self.path = test.folder / "output"
        threads = ["\n".join(map(str, commands)) for commands in program.threads]
        self.path.write_text("")
        with self.path.open("a") as output:
            self.launcher = test.start(
                "--emulate", "--timeout", str(TIMEOUT), "--junit", "out.xml", "--", "sh", "-c",
                'echo "log $FENCEWATCH_LAUNCHER_LOG"; exec "$@" >>progress', "sh", SUBJECT,
                *threads, stdin=None, stdout=output, stderr=output, start_new_session=True)

    def close(self):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.launcher.pid, signal.SIGKILL)
        self.launcher.wait()
        (self.test.folder / "progress").unlink(missing_ok=True)

    def progress(self):
        path = self.test.folder / "progress"
        return path.read_text() if path.exists() else ""

    def await_that(self, has_happened):
        deadline = time.monotonic() + LONGEST_RUN
        while True:
            is_over = self.launcher.poll() is not None or time.monotonic() > deadline
            if has_happened():
                return
            if is_over or "failed" in self.progress():
                self.test.fail(f"The run went astray.\n{self.progress()}{self.path.read_text()}")
            time.sleep(0.005)

    def await_place(self, thread, place):
        """Returns the ids of the thread's process and of the thread."""
        line = re.compile(rf"^at {thread} {place} (\d+) (\d+)\n", re.MULTILINE)
        self.await_that(lambda: line.search(self.progress()))
        return line.search(self.progress()).groups()

    def await_standstill(self):
        """A thread that sleeps is inside its call, unless it wants a lock, whose holder is awake.
        Returns the ids of each thread."""
        ids = [self.await_place(thread, min(place, len(self.program.threads[thread]) - 1))
               for thread, place in enumerate(self.end.places)]
        living = {process for process, _ in ids}
        if self.program.kind == "ended":
            ended = ids[self.program.culprit][0]
            self.await_that(lambda: f"ended {ended}\n" in self.progress())
            living.remove(ended)
        own = [thread for process, thread in ids if process in living]

        def is_still():
            with contextlib.suppress(FileNotFoundError, ProcessLookupError):
                before = list(map(status_of, own))
                tasks = [task for process in living for task in os.listdir(f"/proc/{process}/task")]
                return (all(status_of(task)[0] for task in tasks)
                        and before == list(map(status_of, own)))
            return False

        self.await_that(is_still)
        return ids

    def await_notes(self, ids):
        """Until the layer has told the launcher of each wait that it can cut into slices."""
        log = Path(re.search("^log (.*)", self.path.read_text(), re.MULTILINE)[1])
        note = re.compile(b"\x02(waiting|wait-ended)\x1f\\d+\x1f\\d+\x1f[^\x1f]*\x1f(\\d+)")
        due = {ids[thread][1].encode() for thread, call in self.end.blocked().items()
               if call != "vkQueueWaitIdle"}

        def are_noted():
            latest = {thread: kind for kind, thread in note.findall(log.read_bytes())}
            return all(latest.get(thread) == b"waiting" for thread in due)

        self.await_that(are_noted)

    def let_the_waits_last(self):
        """The launcher times a call from when it first sees it, which it does as it wakes."""
        for _ in range(2):
            sleeps = status_of(self.launcher.pid)[1]
            self.test.clock.skip(1)
            self.await_that(lambda: status_of(self.launcher.pid)[1] >= sleeps + 2)

    def finish(self, status):
        self.await_that(lambda: self.launcher.poll() is not None)
        output = self.path.read_text()
        self.test.assertEqual(self.launcher.returncode, status, output)
        return output

    def interrupt(self, by_timeout):
        if by_timeout:
            self.test.clock.skip(TIMEOUT)
        else:
            self.launcher.terminate()
        return self.finish(124 if by_timeout else 128 + signal.SIGTERM)
