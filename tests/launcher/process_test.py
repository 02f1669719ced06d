"""Child processes and signals."""

import os
import signal
import sys
import unittest

from installed import MISUSE, LONGEST_RUN, SUBJECT, LauncherTest, shell

# Waits for SIGTERM, which is delivered after any SIGINT, and exits with the number of those.
COUNT_INTERRUPTS = """
import signal, sys
wanted = {signal.SIGINT, signal.SIGTERM}
signal.pthread_sigmask(signal.SIG_BLOCK, wanted)
print("ready", flush=True)
count = 0
while signal.sigwait(wanted) == signal.SIGINT:
    count += 1
    print("interrupted", flush=True)
sys.exit(count)
"""


class Children(LauncherTest):
    def test_many_at_once_in_other_directories(self):
        output = self.exits(110, *shell(
            'cd /; for i in 1 2 3 4; do "$SUBJECT" misuse & done; wait'))
        self.assertIn("4 errors and 0 warnings in 4 processes", output)

    def test_one_that_detaches_and_reports_after_the_program_has_ended(self):
        launcher = self.start("--wait", "inf", *shell(
            'exec 3<&0; setsid "$SUBJECT" hold misuse <&3 &'))
        self.assertIn("waiting up to", launcher.stderr.readline())
        self.assertIn(MISUSE, self.finish(110, launcher))

    def left_running(self, status, daemon):
        """The daemon lives until its input ends, which is after the launcher does."""
        launcher = self.start("--wait", "0", *shell(
            f'"$SUBJECT"; mkfifo up; exec 3<&0; {daemon} <&3 >up & read line <up'))
        launcher.wait(LONGEST_RUN)
        return self.finish(status, launcher)

    def test_one_that_is_still_using_vulkan_cannot_pass(self):
        self.assertIn("still running in process", self.left_running(113, '"$SUBJECT" hold'))

    def test_a_daemon_without_vulkan_does_not_fail_the_run(self):
        self.assertIn("not followed further", self.left_running(0, "(echo; exec cat)"))

    def test_one_that_has_ended_and_was_never_waited_for_is_not_running(self):
        launcher = self.start("--wait", "0", *shell(
            'exec 3<&0; ("$SUBJECT" & echo $! >pid; exec cat <&3) & '
            'until grep -qs zombie "/proc/$(cat pid 2>&-)/status"; do sleep 0.05; done'))
        launcher.wait(LONGEST_RUN)
        self.assertIn("not followed further: 1 process", self.finish(0, launcher))

    def test_a_child_that_the_launcher_inherited_is_not_waited_for(self):
        launcher, self.launcher = self.launcher, "bash"
        self.assertIn("passed", self.exits(0, "-c", 'exec "$0" --wait inf "$SUBJECT" 2> >(cat)',
                                           launcher))

    def test_open_files_are_inherited(self):
        reading, writing = os.pipe()
        self.finish(112, self.start(*shell(f"echo kept >/dev/fd/{writing}"), pass_fds=[writing]))
        self.assertEqual(os.read(reading, 10), b"kept\n")

    def test_the_signals_that_the_launcher_blocks_or_ignores_are_not(self):
        for number in (signal.SIGPIPE, signal.SIGXFSZ, signal.SIGUSR2):
            self.exits(128 + number, *shell(f"kill -{number:d} $$"))


class Signals(LauncherTest):
    def test_each_is_passed_on_and_the_summary_still_comes(self):
        for number in (signal.SIGTERM, signal.SIGUSR1):
            launcher = self.ready("--", SUBJECT, "hold")
            launcher.send_signal(number)
            launcher.wait(LONGEST_RUN)
            self.assertIn(f"killed by signal {number:d}", self.finish(128 + number, launcher))

    def test_termination_reaches_the_children_of_a_shell(self):
        launcher = self.ready("--wait", "inf", *shell('"$SUBJECT" hold; true'))
        launcher.terminate()
        launcher.wait(LONGEST_RUN)
        self.assertNotIn("still running", self.finish(143, launcher))

    def test_termination_reaches_orphans_that_are_being_waited_for(self):
        launcher = self.ready("--wait", "inf", *shell('exec 3<&0; "$SUBJECT" hold <&3 &'))
        self.assertIn("waiting up to", launcher.stderr.readline())
        launcher.terminate()
        launcher.wait(LONGEST_RUN)
        self.assertIn("interrupted", self.finish(113, launcher))

    def test_ctrl_c_ends_the_launcher_too_after_its_summary(self):
        keyboard, launcher = self.on_terminal("--", "env", "--default-signal=INT", SUBJECT,
                                              "misuse", "hold")
        os.write(keyboard, b"\x03")
        self.assertIn("FAILED: 1 error", self.finish(-signal.SIGINT, launcher))

    def test_ctrl_c_reaches_the_program_once(self):
        keyboard, launcher = self.on_terminal("--", sys.executable, "-c", COUNT_INTERRUPTS)
        launcher.send_signal(signal.SIGSTOP)  # so that a second one could not merge with the first
        os.write(keyboard, b"\x03")
        self.assertEqual(launcher.stdout.readline(), "interrupted\n")
        launcher.send_signal(signal.SIGCONT)
        launcher.terminate()
        self.finish(1, launcher)

    def test_under_nohup_a_hangup_is_ignored(self):
        launcher = self.ready("--", SUBJECT, "hold",
                              preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
        launcher.send_signal(signal.SIGHUP)
        self.finish(0, launcher)


if __name__ == "__main__":
    unittest.main()
