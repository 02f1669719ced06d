"""Every process that loads the layer is accounted for, however it cuts itself off."""

import json
import os
import shutil
import signal
import subprocess
import unittest
from pathlib import Path

from installed import (LONGEST_RUN, MISUSE, ROOT, STAGE, SUBJECT, UNSHARE, LauncherTest, installed,
                       shell)

AS_NOBODY = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]
CLOSE_FDS = ["bash", "-c", 'fd=${FENCEWATCH_LAUNCHER_LOG_FILE#* }; exec "$@" {fd}>&-', "-"]
HIDE_TEMPORARY = [*UNSHARE, "--mount", "sh", "-ec",
                  'mount -t tmpfs none "$TMPDIR"; exec "$@"', "-"]
UNSET = ["env", "-u", "FENCEWATCH_LAUNCHER_LOG", "-u", "FENCEWATCH_LAUNCHER_LOG_FILE"]
needs_root = unittest.skipUnless(os.geteuid() == 0 or "CI" in os.environ, "only root changes user")


class ReachTest(LauncherTest):
    def assert_heard(self, *command):
        output = self.exits(110, "--", *command)
        self.assertIn(f"error: {MISUSE}, 1 time", output)
        self.assertNotIn("may be missing", output)
        self.assertNotRegex(output, "[\x02\x03\x1f]")

    def open_to_others(self):
        """Returns a copy of the subject that another user can run."""
        for folder in (ROOT, self.folder, Path(self.variables["TMPDIR"])):
            folder.chmod(0o755)
        return shutil.copy(SUBJECT, self.folder)


class AfterLoading(ReachTest):
    def test_without_fds_or_files(self):
        for actions in (["close-fds"], ["no-fds"], ["no-files"], ["close-fds", "no-files"]):
            self.assert_heard(SUBJECT, *actions, "misuse")
            self.exits(0, SUBJECT, *actions)

    def test_with_an_instance_that_follows_the_last_one_and_the_loss_of_the_log(self):
        self.assert_heard(SUBJECT, "destroy", "close-fds", "forget-log", "again")

    def test_a_forked_or_renumbered_process_that_outlasts_the_wait_cannot_pass(self):
        for daemon in ('"$SUBJECT" daemon', f'{" ".join(UNSHARE)} --pid --fork "$SUBJECT"'):
            launcher = self.start("--wait", "0", *shell(
                f"rm -f up; mkfifo up; exec 3<&0; {daemon} hold <&3 >up & read line <up"))
            launcher.wait(LONGEST_RUN)
            self.assertIn("the layer is still running", self.finish(113, launcher))

    def test_with_no_room_for_files(self):
        self.assert_heard("sh", "-c", 'ulimit -f 0; "$SUBJECT" misuse')

    def test_in_a_chroot(self):
        (self.folder / "jail").mkdir()
        self.assert_heard(*UNSHARE, SUBJECT, "close-fds", "chroot", "misuse")

    @needs_root
    def test_as_another_user_with_an_old_instance_and_a_new_one(self):
        ROOT.chmod(0o755)  # the loader reads the manifests again, but TMPDIR stays closed
        for action in ("misuse", "again"):
            self.assert_heard(SUBJECT, "close-fds", "drop-root", action)

    def test_more_reports_than_the_queue_holds_from_several_processes(self):
        output = self.exits(110, "--json", "out.jsonl", *shell(
            'for i in 1 2 3; do "$SUBJECT" no-files flood & done; wait'))
        self.assertIn("9000 errors", output)
        self.assertNotIn("may be missing", output)
        lines = (self.folder / "out.jsonl").read_text().splitlines()
        self.assertEqual([json.loads(line)["id"] for line in lines], [MISUSE] * 9000)


class BeforeLoading(ReachTest):
    def test_without_the_path_or_without_the_fd(self):
        self.assert_heard(*HIDE_TEMPORARY, SUBJECT, "misuse")
        self.assert_heard(*CLOSE_FDS, SUBJECT, "misuse")
        self.assert_heard(*UNSET[:3], SUBJECT, "misuse")

    @needs_root
    def test_as_another_user(self):
        self.assert_heard(*CLOSE_FDS, *AS_NOBODY, self.open_to_others(), "misuse")

    def test_a_launcher_inside_the_run_keeps_its_own_processes(self):
        self.exits(0, *shell(f'"$SUBJECT"; "{self.launcher}" --expect {MISUSE} '
                             '"$SUBJECT" misuse be-seen'))


class OutOfReach(ReachTest):
    def test_a_process_with_neither_is_named_even_though_it_cannot_say_so(self):
        for cut_off in ([*CLOSE_FDS, *HIDE_TEMPORARY],
                        [*CLOSE_FDS, *HIDE_TEMPORARY, "unshare", "--pid", "--fork"],
                        UNSET):
            output = self.exits(113, "--junit", "out.xml", "--", *cut_off, SUBJECT, "misuse",
                                "be-seen")
            for text in (output, (self.folder / "out.xml").read_text()):
                self.assertRegex(text, r"without reaching the launcher in process \d+ \(subject\)")
            self.assertNotRegex(output, "[\x02\x03\x1f]")

    def test_an_earlier_process_with_the_same_id_does_not_excuse_it(self):
        own_ids = " ".join([*UNSHARE, "--pid", "--fork"])
        self.exits(113, *shell(f'{own_ids} "$SUBJECT"; '
                               f'{own_ids} {" ".join(UNSET)} "$SUBJECT" be-seen'))

    def test_a_child_that_its_sandbox_ends_in_mid_report_is_named(self):
        self.variables["VK_FENCEWATCH_VALIDATION_BACKTRACES"] = "true"
        output = self.exits(113, *shell('"$SUBJECT" no-readlink misuse; true'))
        self.assertRegex(output, r"never arrived, in process \d+ \(subject\)")

    def test_a_stopped_launcher_does_not_hang_the_program_and_knows_what_it_missed(self):
        launcher = self.ready("--expect", MISUSE,
                              *shell('kill -STOP $PPID; "$SUBJECT" flood hold 2>&-'))
        launcher.send_signal(signal.SIGCONT)
        self.assertRegex(self.finish(113, launcher), r"never arrived, in process \d+ \(subject\)")


class Trace(ReachTest):
    def test_it_goes_on_in_a_sandbox_and_after_the_fds_are_closed(self):
        for action in ("no-files", "close-fds"):
            output = self.exits(110, "--trace", "trace.json", SUBJECT, action, "flood")
            events = json.loads((self.folder / "trace.json").read_text())
            self.assertEqual(sum(each.get("name") == "vkCreateFence" for each in events), 3000)
            self.assertNotIn("trace is short", output)

    def test_one_that_cannot_go_on_is_named_and_the_status_stays(self):
        output = self.exits(0, "--expect", MISUSE, "--trace", "trace.json", SUBJECT, "close-fds",
                            "no-files", "flood")
        self.assertRegex(output, r"trace is short in 1 process\n"
                                 r" +process \d+ \(subject\): Operation not permitted")


class Daemon(ReachTest):
    def outlive(self):
        """The environment that a daemon is left with."""
        launcher = self.start("--wait", "0", *shell(
            '"$SUBJECT"; env -0 >environment; exec 3<&0; cat <&3 >/dev/null 2>&1 &'))
        launcher.wait(LONGEST_RUN)
        self.finish(0, launcher)
        entries = (self.folder / "environment").read_text().split("\0")
        return dict(entry.split("=", 1) for entry in entries if entry)

    def assert_no_path_is_free(self, environment):
        for name in ("VK_ADD_LAYER_PATH", "VK_LAYER_PATH", "XDG_DATA_DIRS"):
            for path in environment[name].split(":"):
                self.assertTrue(os.path.exists(path) or path == "/usr/local/share", (name, path))

    def setUp(self):
        super().setUp()
        self.variables["VK_LAYER_PATH"] = str(self.folder)

    def test_no_layer_path_is_left_for_another_user_to_make(self):
        self.assert_no_path_is_free(self.outlive())

    def test_nor_for_a_prefix_that_is_reached_through_a_link(self):
        moved = shutil.copytree(STAGE, self.folder / "a:b")
        self.launcher = installed("BINDIR", moved) / "fencewatch"
        self.variables["TMPDIR"] = str(self.folder)
        self.assert_no_path_is_free(self.outlive())

    def test_another_file_in_the_logs_place_is_not_written(self):
        self.variables["TMPDIR"] = str(self.folder)
        self.exits(112, *shell('cp "$FENCEWATCH_LAUNCHER_LOG" copy'))
        environment = self.outlive()
        log = Path(environment["FENCEWATCH_LAUNCHER_LOG"])
        log.parent.mkdir()
        before = (self.folder / "copy").rename(log).read_bytes()
        done = subprocess.run([SUBJECT, "misuse"], env=environment, capture_output=True, text=True)
        self.assertIn("another file has taken its place", done.stderr)
        self.assertEqual(log.read_bytes(), before)

    def test_other_users_cannot_learn_the_logs_name(self):
        output = self.exits(112, *shell('stat -c %a "${FENCEWATCH_LAUNCHER_LOG%/*}"'))
        self.assertIn("711\n", output)


if __name__ == "__main__":
    unittest.main()
