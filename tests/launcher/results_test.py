"""The log that the launcher reads, and the files that it writes."""

import itertools
import json
import os
import resource
import sys
import unittest
from xml.etree import ElementTree

from installed import EXPORT, LOG_QUEUE_SIZE, MISUSE, SUBJECT, UNSHARE, LauncherTest, record, shell


class Results(LauncherTest):
    def with_log(self, status, extra, *options):
        """A clean run, whose log starts with these bytes. Added after the program's own records,
        they would be written while the launcher stores those, and be cut in two."""
        (self.folder / "extra").write_bytes(extra)
        return self.exits(status, *options,
                          *shell('cat extra >>"$FENCEWATCH_LAUNCHER_LOG" && "$SUBJECT"'))

    def junit(self):
        suite = ElementTree.parse(self.folder / "out.xml").find("testsuite")
        failures = {case.get("name"): case.findtext("failure") for case in suite
                    if case.find("failure") is not None}
        self.assertEqual(int(suite.get("tests")), len(suite))
        self.assertEqual(int(suite.get("failures")), len(failures))
        return failures

    def test_json_has_every_report_of_this_run_and_nothing_else(self):
        path = self.folder / "out.jsonl"
        self.exits(110, "--json", path.name, *shell('cd /; "$SUBJECT"' + " misuse" * 11))
        reports = [json.loads(line) for line in path.read_text().splitlines()]
        self.assertEqual([(r["id"], r["call"]) for r in reports], [(MISUSE, "vkCreateFence")] * 11)
        self.exits(0, "--json", path.name, "--", SUBJECT)
        self.assertEqual(path.read_text(), "")

    def test_junit_fails_exactly_when_the_launcher_does(self):
        for status, words, failed in [
                (0, ["--expect", MISUSE, SUBJECT, "misuse"], set()),
                (110, ["--expect", EXPORT, SUBJECT, "misuse"], {MISUSE, EXPORT}),
                (134, [SUBJECT, "abort"], {"program"}),
                (112, ["true"], {"layer loaded"}),
                (127, ["./missing"], {"program", "layer loaded"})]:
            self.exits(status, "--junit", "out.xml", *words)
            self.assertEqual(set(self.junit()), failed)

    def test_text_that_is_illegal_in_xml_or_steers_a_terminal(self):
        output = self.with_log(110, record(message="<&]]>\x1b[2J\x9b\uffff é\udcff"),
                               "--junit", "out.xml")
        for text in (output, self.junit()[MISUSE]):
            self.assertIn(r"<&]]>\x1b[2J\x9b\uffff é\xff", text)

    def test_information_is_shown_and_is_no_warning(self):
        output = self.with_log(0, record(message="slow work", subject="INFO-x", severity="info"),
                               "--junit", "out.xml")
        self.assertIn("0 errors and 0 warnings", output)
        self.assertIn("info: INFO-x, 1 time\n    slow work\n", output)
        self.assertEqual(self.junit(), {})

    def test_an_unwritable_file_costs_no_run(self):
        for option in ("--json", "--junit", "--trace"):
            self.assertIn("cannot write no/such: No such file",
                          self.exits(125, option, "no/such", *shell("touch ran")))
        self.assertFalse((self.folder / "ran").exists())

    def test_a_full_disk_fails_the_run_and_loses_no_summary(self):
        for option in ("--json", "--junit"):
            output = self.with_log(125, record() * 1000, option, "/dev/full")
            self.assertIn("No space left", output)
            self.assertIn("1000 errors", output)

    def test_a_full_stderr_does_not_change_the_status(self):
        with open("/dev/full", "w") as full:
            self.finish(110, self.start("--", SUBJECT, "misuse", stderr=full))

    def test_a_closed_stderr_does_not_put_the_summary_in_a_result_file(self):
        self.finish(0, self.start("--json", "out.jsonl", "--", SUBJECT,
                                  preexec_fn=lambda: os.close(2)))
        self.assertEqual((self.folder / "out.jsonl").read_text(), "")

    def test_a_stderr_that_nobody_reads_loses_no_result(self):
        reading, writing = os.pipe()
        os.close(reading)
        self.finish(110, self.start("--junit", "out.xml", SUBJECT, "misuse", stderr=writing))
        os.close(writing)
        self.assertIn(MISUSE, self.junit())

    def test_a_damaged_record_may_have_been_an_error(self):
        for damage in (record()[:50], b"\xff\x00\n", b"[]\n", b"7\n", b"[" * 100_000,
                       record(process="x"), record()[:-1], record(message="a\x1fb"),
                       record(message="a\0b"), record("news"), record(severity="grave"),
                       record(subject=""), record(message="x" * (1 << 20))):
            self.assertIn("1 damaged record", self.with_log(113, damage))

    def test_a_log_that_ends_in_a_torn_record(self):
        (self.folder / "extra").write_bytes(record() + record()[:50])
        self.assertIn("1 damaged record",
                      self.exits(110, *shell('cat extra >>"$FENCEWATCH_LAUNCHER_LOG"')))

    def test_the_record_after_a_torn_one_still_counts(self):
        self.assertIn("1 error", self.with_log(110, record()[:50] + record()))

    def test_a_deleted_or_emptied_log(self):
        for damage in ("rm", ":>"):
            script = f'"$SUBJECT"; {damage} "$FENCEWATCH_LAUNCHER_LOG"'
            self.assertIn("deleted", self.exits(113, *shell(script + '; "$SUBJECT"')))
            self.assertIn("deleted", self.exits(113, *shell(script)))

    def test_a_log_that_is_emptied_just_as_the_launcher_reads_it(self):
        script = f"""if True:
            import os, time
            log = os.open(os.environ["FENCEWATCH_LAUNCHER_LOG"], os.O_RDWR)
            end = time.monotonic() + 1
            while time.monotonic() < end:
                os.ftruncate(log, 0)
                os.ftruncate(log, {LOG_QUEUE_SIZE})"""
        self.assertIn("deleted", self.exits(113, sys.executable, "-c", script))

    def test_a_log_that_the_launcher_cannot_extend(self):
        limit = (LOG_QUEUE_SIZE + 200, resource.RLIM_INFINITY)  # enough for "loaded"
        launcher = self.start(SUBJECT, "misuse",
                              preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit))
        self.assertIn("could not be written (File too large)", self.finish(113, launcher))

    def test_a_log_larger_than_the_memory_allowed(self):
        (self.folder / "extra").write_bytes(record(message="x" * 250) * 1000)
        limit = (16 << 20, resource.RLIM_INFINITY)
        launcher = self.start(
            *shell('for i in $(seq 100); do cat extra; done >>"$FENCEWATCH_LAUNCHER_LOG"'),
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, limit))
        self.assertIn("100000 times", self.finish(110, launcher))


class Trace(LauncherTest):
    SHOW = shell('cd /; echo "<$VK_FENCEWATCH_VALIDATION_TRACE_FILENAME>"')

    def test_every_process_is_given_the_absolute_path_of_an_empty_file(self):
        path = self.folder / "a trace.json"
        path.write_text("of an earlier run")
        self.assertIn(f"<{path}>", self.exits(112, "--trace", path.name, *self.SHOW))
        self.assertEqual(path.read_text(), "")

    def test_a_process_of_an_earlier_run_keeps_its_own_file_and_a_link_stays(self):
        path, link = self.folder / "trace.json", self.folder / "link"
        path.write_text("mapped")
        link.symlink_to(path)
        with path.open() as earlier:
            self.exits(112, "--trace", link, "true")
            self.assertEqual(earlier.read(), "mapped")
        self.assertTrue(link.is_symlink())
        self.assertEqual(path.read_text(), "")

    def test_no_permission_is_added_through_a_link_or_without_one(self):
        path, link = self.folder / "trace.json", self.folder / "link"
        link.symlink_to(path)
        for name, mode in itertools.product((path, link), (0o600, 0o640, 0o666)):
            path.write_text("of an earlier run")
            path.chmod(mode)
            self.exits(112, "--trace", name, "true")
            self.assertEqual((path.stat().st_mode & 0o777, path.stat().st_size), (mode, 0))

    def test_a_link_that_the_system_will_not_follow_is_not_followed(self):
        """Like fs.protected_symlinks, this mount lets a link be read, and not be opened."""
        (self.folder / "precious").write_text("kept")
        (self.folder / "shared").mkdir()
        launcher, self.launcher = self.launcher, UNSHARE[0]
        for option in ("--trace", "--json", "--junit"):
            output = self.exits(125, *UNSHARE[1:], "--mount", "sh", "-ec",
                                'mount -t tmpfs -o nosymfollow none shared; '
                                'ln -s "$PWD/precious" shared/link; "$0" "$1" shared/link true',
                                launcher, option)
            self.assertIn("cannot write shared/link", output)
            self.assertEqual((self.folder / "precious").read_text(), "kept")

    def test_a_pipe_is_refused_and_left_alone(self):
        os.mkfifo(self.folder / "pipe")
        self.assertIn("needs a regular file", self.exits(125, "--trace", "pipe", "true"))
        self.assertTrue((self.folder / "pipe").is_fifo())


if __name__ == "__main__":
    unittest.main()
