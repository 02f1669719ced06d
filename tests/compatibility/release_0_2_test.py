"""What release 0.2 added still works. Do not edit this test, or the folder 0.2, to make a change
pass: users' scripts and files cannot be edited either.

The folder holds what that release really did. Its rules, runs, trace and semaphore handles were
captured from an installation of it, running program_0_2.c on lavapipe; only the trace's quotation
from the specification is blanked. The settings file is one that it accepted.
"""

import fcntl
import json
import os
import re
import select
import shutil
import socket
import subprocess
import unittest
from pathlib import Path

from common import UUIDS, CompatibilityTest, install, read_lines
from stand_in_0_2 import Page, SyncFd, process_name

STORED = Path(__file__).resolve().parent / "0.2"
LONGEST_WAIT = 120
NO_STALL_NOTICE = {"VK_FENCEWATCH_VALIDATION_STALL_NOTICE_MS": "0"}


def setUpModule():
    install()


def read_json(path):
    return json.loads(path.read_text("utf-8"))


class ReleaseTest(CompatibilityTest):
    PROGRAM = "PROGRAM_0_2"


class Rules(ReleaseTest):
    def test_each_keeps_its_id_severity_and_number(self):
        self.assert_rules_kept(STORED / "rules.txt")


class Launcher(ReleaseTest):
    def outcome(self, words):
        """SECONDS stands for a timeout within which the program gets to write the file "ready"."""
        ready = self.folder / "ready"
        for seconds in ("0.5", "2", "8", "32", "128"):
            ready.write_text("")
            timed = [word.replace("SECONDS", seconds) for word in words]
            outcome = self.outcome_with_trace(timed)
            if timed == words or ready.read_text():
                break
        return {**outcome, "words": words}

    def outcome_with_trace(self, words):
        trace = self.folder / "out.trace"
        trace.write_text("of an earlier run")
        outcome = super().outcome(words)
        if (text := trace.read_text("utf-8")) != "of an earlier run":
            events = json.loads(text) if text else []
            outcome["traced_processes"] = sum(event["name"] == "process_name" for event in events)
        return outcome

    def test_each_command_line_ends_as_it_did(self):
        self.variables.update(NO_STALL_NOTICE)
        runs = read_lines(STORED / "runs.jsonl")
        self.assertEqual({run["status"] for run in runs}, {0, 2, 7, 110, 112, 124, 125})
        for run in runs:
            with self.subTest(run["words"]):
                self.assertEqual(self.outcome(run["words"]), run)


class Settings(ReleaseTest):
    def run_with_the_file(self, *actions):
        shutil.copy(STORED / "vk_layer_settings.txt", self.folder)
        done = self.execute("./program", *actions, **self.without_launcher,
                            VK_FENCEWATCH_VALIDATION_JSON_FILENAME="reports.jsonl")
        self.assertEqual(done.returncode, 0, done.stderr)
        return done

    def test_the_file_loads_without_a_warning_and_means_the_same(self):
        done = self.run_with_the_file("describe", "overdue", "stall")
        self.assertEqual(done.stdout, (STORED / "settings_output.txt").read_text())
        self.assertNotIn("fencewatch", done.stderr.lower())
        self.assertEqual([(report["id"], report["severity"])
                          for report in read_lines(self.folder / "reports.jsonl")],
                         [("WARNING-Fencewatch-wait-never-ends", "warning"),
                          ("INFO-Fencewatch-wait-stalled", "info")])

    def test_the_trace_has_that_name_and_ends_at_that_size(self):
        self.run_with_the_file("busy")
        trace = self.folder / "tracé 1.json"
        self.assertIn(trace.stat().st_size, range(2**19, 2**20 + 1))
        [end] = [event for event in read_json(trace) if event["name"] == "Trace ended: size limit"]
        self.assertEqual((end["ph"], end["s"]), ("I", "g"))
        self.assertIn("reason", end["args"])

    def test_without_the_file_the_emulation_has_its_defaults(self):
        done = self.execute("./program", "describe", **self.without_launcher)
        self.assertEqual(done.stdout, "semaphore fds: yes\nsignaled sync fd: an fd\n")


def facts_of(events):
    """What a query could rely on: each kind of event on each track, with the types of its fields,
    and the calls that each kind of arrow joins."""
    tracks = {(event["pid"], event["tid"]): event["args"]["name"]
              for event in events if event["name"] == "thread_name"}
    calls = {(event["pid"], event["tid"], event["ts"]): event["name"]
             for event in events if event["ph"] in "XB" and event["name"].startswith("vk")}
    facts, arrows = set(), {}
    for event in events:
        if event["name"] == "process_sort_index":  # these hold the file's unused space
            continue
        kind = (event["ph"], event["name"], tracks.get((event["pid"], event["tid"])))
        arguments = {f"args.{key}": value for key, value in event.get("args", {}).items()}
        facts.update((*kind, key, isinstance(value, str))
                     for key, value in {**event, **arguments}.items() if key)
        if event["ph"] in "sf":
            call = calls.get((event["pid"], event["tid"], event["ts"]))
            arrows.setdefault((event["name"], event["id"]), {})[event["ph"]] = call
    return facts | {(name, ends.get("s"), ends.get("f")) for (name, _), ends in arrows.items()}


class Trace(ReleaseTest):
    def setUp(self):
        super().setUp()
        self.file = self.folder / "trace.json"
        # In the stored file, <A*3> stands for AAA.
        self.stored = re.sub(r"<(.)\*(\d+)>", lambda run: run[1] * int(run[2]),
                             (STORED / "trace.txt").read_text("utf-8"))
        self.old_events = json.loads(self.stored)
        self.assertIn(("handle", "vkGetSemaphoreFdKHR", "vkImportSemaphoreFdKHR"),
                      facts_of(self.old_events))

    def record(self):
        done = self.execute("./program", "frames", "resubmit", "overdue", **self.without_launcher,
                            **NO_STALL_NOTICE, VK_FENCEWATCH_VALIDATION_HANG_WARNING_MS="20",
                            VK_FENCEWATCH_VALIDATION_TRACE_FILENAME=self.file)
        self.assertEqual(done.returncode, 0, done.stderr)
        return read_json(self.file)

    def assert_has_every_fact(self, events):
        self.assertEqual(facts_of(self.old_events) - facts_of(events), set())

    def test_it_has_every_event_and_arrow_that_it_had(self):
        self.assert_has_every_fact(self.record())

    def test_one_of_that_release_is_added_to(self):
        self.file.write_text(self.stored, "utf-8")
        events = self.record()
        # The first holds the table that the processes share.
        self.assertEqual(events[1:len(self.old_events)], self.old_events[1:])
        self.assert_has_every_fact(events[len(self.old_events):])

    def test_one_of_today_is_what_that_release_adds_to(self):
        self.record()
        signature = re.escape(self.stored[:self.stored.index(':"') + 2])
        self.assertRegex(self.file.read_text("utf-8"),
                         rf'(?s)\A{signature}A[A-P]{{65536}}".*\}}\] *\Z')

    def test_a_call_that_never_returned_is_in_it(self):
        with subprocess.Popen(["./program", "hang"], cwd=self.folder, stdout=subprocess.PIPE, env={
                **self.variables, **self.without_launcher,
                "VK_FENCEWATCH_VALIDATION_HANG_WARNING_MS": "20",
                "VK_FENCEWATCH_VALIDATION_TRACE_FILENAME": self.file}) as program:
            select.select([program.stdout], [], [], LONGEST_WAIT)
            program.kill()
        self.assertIn(("B", "vkWaitForFences", "main thread", "args.fence", True),
                      facts_of(read_json(self.file)))


class HandleTest(ReleaseTest):
    """Processes with different releases of the emulation share semaphores with each other."""

    def setUp(self):
        super().setUp()
        self.handles = read_json(STORED / "handles.json")

    def serve(self, **variables):
        """Starts the program, and returns its connection and its id."""
        ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            program = subprocess.Popen(
                ["./program", "serve"], cwd=self.folder, stdin=theirs, stdout=subprocess.PIPE,
                env={**self.variables, **self.without_launcher, **UUIDS, **NO_STALL_NOTICE,
                     **variables})
        ours.settimeout(LONGEST_WAIT)
        self.addCleanup(self.assert_ends_without_a_report, program, ours)
        return ours, program.pid

    def assert_ends_without_a_report(self, program, connection):
        with program:
            connection.close()
            try:
                reports = program.communicate(timeout=LONGEST_WAIT)[0]
            finally:
                program.kill()
        self.assertEqual((program.returncode, reports), (0, b""))

    def command(self, connection, words, *fds):
        """Returns the result, and the fd that came with it or None."""
        socket.send_fds(connection, [words.encode()], fds)
        reply, received, *_ = socket.recv_fds(connection, 64, 1)
        self.assertTrue(reply, f"the program ended in {words}")
        for fd in received:
            self.addCleanup(os.close, fd)
        return int(reply), received[0] if received else None

    def old_sync_fd(self):
        fd = SyncFd(self.handles["sync_fd"])
        self.addCleanup(fd.close)
        return fd


class SyncFds(HandleTest):
    SUCCESS, TIMEOUT = (0, None), (2, None)

    def setUp(self):
        super().setUp()
        self.new, _ = self.serve()
        self.command(self.new, "binary")

    def test_one_of_that_release_holds_work_back_until_it_is_signaled(self):
        fd = self.old_sync_fd()
        self.assertEqual(self.command(self.new, "import-sync", fd.fileno()), self.SUCCESS)
        self.assertEqual(self.command(self.new, "submit-wait"), self.SUCCESS)
        self.assertEqual(self.command(self.new, "poll"), self.TIMEOUT)
        fd.signal()
        self.assertEqual(self.command(self.new, "finish"), self.SUCCESS)

    def test_one_of_today_is_what_that_release_knows_and_waits_for(self):
        gate = self.old_sync_fd()
        self.command(self.new, "submit-signal", gate.fileno())
        _, fd = self.command(self.new, "export-sync")
        stored = self.handles["sync_fd"]
        with socket.socket(fileno=os.dup(fd)) as exported:
            self.assertEqual(exported.family, stored["family"])
            self.assertTrue(exported.getsockname().startswith(stored["name_prefix"].encode()))
        self.assertEqual(self.command(self.new, "poll"), self.TIMEOUT)
        self.assertEqual(select.select([fd], [], [], 0)[0], [])
        gate.signal()
        self.assertEqual(select.select([fd], [], [], LONGEST_WAIT)[0], [fd])
        self.command(self.new, "finish")


class OpaqueFds(HandleTest):
    """A stored story has the commands that two processes of that release were given, with each
    result and the changes to the page. The program plays one role again, and the stand-in makes the
    other role's changes."""
    ROLES = ("exporter", "importer")

    def take_step(self, connection, words):
        """The work of "submit-signal" is held back until "release"."""
        if words == "release":
            self.gate.signal()
            words = "finish"
        fds = [self.fd] if words == "import" else []
        if words.startswith("submit-signal"):
            self.gate = self.old_sync_fd()
            fds = [self.gate.fileno()]
        result, fd = self.command(connection, words, *fds)
        if words == "export":
            self.fd = fd
        return result

    def play(self, story, role):
        steps = read_lines(STORED / f"{story}.jsonl")
        self.assertEqual({step["role"] for step in steps if step["wakes"]}, set(self.ROLES))
        new, pid = self.serve()
        roles = {name: process_name(pid if name == role else os.getpid()) for name in self.ROLES}
        stored = self.handles["opaque_fd"]
        page, state = None, {}
        for step in steps:
            before, state = state, {**state, **step["changes"]}
            state = {offset: value for offset, value in state.items() if value != "00000000"}
            if step["role"] == role:
                sleeper = page.start_sleeper() if step["wakes"] else None
                self.assertEqual(self.take_step(new, step["command"]), step["result"], step)
                if sleeper:
                    sleeper.join(LONGEST_WAIT)
                    self.assertFalse(sleeper.is_alive(), step)
            elif step["command"] == "export":
                self.fd = Page.create_fd(stored)
                self.addCleanup(os.close, self.fd)
            if step["command"] == "export":
                self.assertEqual(os.fstat(self.fd).st_size, stored["size"])
                seals = fcntl.fcntl(self.fd, fcntl.F_GET_SEALS)
                self.assertEqual(seals & stored["seals"], stored["seals"])
                page = Page(self.fd, roles)
            if page and step["role"] != role:
                page.change(before, state)
                if step["wakes"]:
                    page.wake()
            elif page:
                self.assertEqual(page.state(), state, step)

    def test_a_binary_semaphore_of_that_release_is_imported(self):
        self.play("binary", "importer")

    def test_a_binary_semaphore_of_today_is_what_that_release_imports(self):
        self.play("binary", "exporter")

    def test_a_timeline_of_that_release_is_imported(self):
        self.play("timeline", "importer")

    def test_a_timeline_of_today_is_what_that_release_imports(self):
        self.play("timeline", "exporter")


if __name__ == "__main__":
    unittest.main()
