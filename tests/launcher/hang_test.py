"""--timeout, and the explanation of a run that is cut short."""

import os
import re
import signal
import time
import unittest
from pathlib import Path
from xml.etree import ElementTree

from installed import LONGEST_RUN, MISUSE, LauncherTest, record, shell

TIMEOUT = 2


class HangTest(LauncherTest):
    def start_script(self, script, *options):
        launcher = self.start(*options, *shell(f'echo "$FENCEWATCH_LAUNCHER_LOG"; {script}'),
                              start_new_session=True)
        self.addCleanup(launcher.send_signal, signal.SIGCONT)
        self.log = Path(launcher.stdout.readline().strip())
        return launcher

    def await_waits(self, count):
        """Until that many processes have told the launcher of a wait."""
        deadline = time.monotonic() + LONGEST_RUN
        while len(set(re.findall(b"\x02waiting\x1f\\d+\x1f(\\d+)", self.log.read_bytes()))) < count:
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.02)

    def time_out(self, script, *options, waits=0):
        """The launcher stands still until the script has printed "ready" and its waits have begun,
        so the result does not depend on the machine's speed."""
        launcher = self.start_script(f"kill -STOP $PPID; {script}", "--timeout", str(TIMEOUT),
                                     *options)
        self.assertEqual(launcher.stdout.readline(), "ready\n")
        self.await_waits(waits)
        launcher.send_signal(signal.SIGCONT)
        launcher.wait(LONGEST_RUN)
        # The pipes close only when every process that has them is gone.
        return self.finish(124, launcher)

    def assert_explained(self, output, count=1):
        found = re.findall(r'Thread (\d+) "render" of process (\d+) \(subject\) was waiting.*\n'
                           r' +VkFence 0x\w+ "frame 7", in vkWaitForFences\(\)\n'
                           r"(?:.*\n)+? +vkCreateFence .*\n +vkResetFences", output)
        self.assertEqual(len(set(found)), count, output)
        self.assertTrue(all(thread == process for thread, process in found))


class Timeout(HangTest):
    def test_each_process_that_hangs_is_explained_and_ended(self):
        output = self.time_out('setsid "$SUBJECT" stubborn hang & "$SUBJECT" misuse hang',
                               "--junit", "out.xml", waits=2)
        self.assertIn(f"timed out after {TIMEOUT} s", output)
        self.assertIn(f"error: {MISUSE}", output)
        self.assertNotIn("still running", output)
        self.assert_explained(output, 2)
        junit = ElementTree.parse(self.folder / "out.xml")
        self.assert_explained(junit.findtext(".//testcase[@name='program']/failure"), 2)

    def test_the_program_may_clean_up_and_cannot_make_the_run_pass(self):
        output = self.time_out('trap "echo tidied; exit 0" TERM; "$SUBJECT" hold')
        self.assertIn("tidied", output)
        self.assertIn("No thread was in a long vkWaitForFences", output)

    def test_it_covers_the_wait_for_what_the_program_left(self):
        output = self.time_out('"$SUBJECT" hang &', "--wait", "inf", waits=1)
        self.assertIn("exited with status 0, but left processes running", output)
        self.assert_explained(output)

    def test_only_waits_that_were_under_way_then_are_shown(self):
        def waiting(text, **fields):
            return record("waiting", text, **{"process": "PID", "subject": "0x1", **fields})

        (self.folder / "records").write_bytes(b"".join([
            waiting("outdated"), waiting("fresh"), waiting("second fence", subject="0x2"),
            waiting("ended", thread=2), waiting("ended", thread=2, subject="0x2"),
            record("wait-ended", process="PID", thread=2),
            waiting("of a process that is gone", process=1 << 23),
            record("wait-ended", process="PID", time=10**18),
            waiting("begun later", thread=3, time=10**18)]))
        output = self.time_out('sed s/PID/$$/g records >>"$FENCEWATCH_LAUNCHER_LOG"; '
                               "echo ready; exec cat")
        self.assertEqual(re.findall(r"was waiting.*\n +(.*)", output), ["fresh", "second fence"])

    def test_ids_from_another_pid_namespace_do_not_hide_a_wait(self):
        (self.folder / "records").write_bytes(record("waiting", "far away", process=1 << 23))
        self.assertIn("far away", self.time_out(
            'cat records >>"$FENCEWATCH_LAUNCHER_LOG"; echo ready; exec cat'))

    def test_a_daemon_without_vulkan_does_not_fail_the_run(self):
        launcher = self.start_script('kill -STOP $PPID; "$SUBJECT"; exec 3<&0; '
                                     "(until grep -q zombie /proc/$$/status; do sleep 0.05; done; "
                                     "echo ready; exec cat <&3) &",
                                     "--timeout", str(TIMEOUT), "--wait", "inf")
        self.assertEqual(launcher.stdout.readline(), "ready\n")
        launcher.send_signal(signal.SIGCONT)
        launcher.wait(LONGEST_RUN)
        self.assertIn("not followed further", self.finish(0, launcher))

    def test_a_program_that_ended_while_the_launcher_was_stopped_has_not_timed_out(self):
        launcher = self.start_script("until grep -q sleeping /proc/$PPID/status; do :; done; "
                                     "kill -STOP $PPID; until grep -q stopped /proc/$PPID/status; "
                                     "do :; done; echo $$; exit 7", "--timeout", str(TIMEOUT))
        status = Path(f"/proc/{int(launcher.stdout.readline())}/status")
        while "zombie" not in status.read_text():
            time.sleep(0.02)
        time.sleep(TIMEOUT)
        launcher.send_signal(signal.SIGCONT)
        self.assertNotIn("timed out", self.finish(7, launcher))

    def test_a_run_that_ends_in_time_is_as_without_it(self):
        for seconds in ("1000", "0", "inf"):
            self.exits(7, "--timeout", seconds, *shell("exit 7"))


class Interruption(HangTest):
    def test_a_signal_to_the_launcher_or_to_its_whole_group(self):
        for send in (os.kill, os.killpg):
            launcher = self.start_script('"$SUBJECT" hang; true')
            self.await_waits(1)
            send(launcher.pid, signal.SIGTERM)
            self.assert_explained(self.finish(143, launcher))

    def test_ctrl_c(self):
        keyboard, launcher = self.on_terminal(*shell(
            'echo "$FENCEWATCH_LAUNCHER_LOG" >log; exec env --default-signal=INT "$SUBJECT" hang'))
        self.log = Path((self.folder / "log").read_text().strip())
        self.await_waits(1)
        os.write(keyboard, b"\x03")
        self.assert_explained(self.finish(-signal.SIGINT, launcher))

    def test_a_program_that_outlasts_the_signal_is_explained_while_it_still_runs(self):
        launcher = self.start_script('echo $$; exec "$SUBJECT" stubborn hang 2>&-')
        program = int(launcher.stdout.readline())
        self.await_waits(1)
        launcher.terminate()
        self.assertIn("interrupted, and has not ended", launcher.stderr.readline())
        self.assertIn("was waiting", launcher.stderr.readline())
        os.kill(program, signal.SIGKILL)
        self.assert_explained(self.finish(137, launcher))

    def test_a_signal_that_the_program_outlasted_is_not_in_the_summary(self):
        (self.folder / "records").write_bytes(record("waiting"))
        launcher = self.start_script('trap "" HUP; cat records >>"$FENCEWATCH_LAUNCHER_LOG"; '
                                     "echo ready; exec cat")
        self.assertEqual(launcher.stdout.readline(), "ready\n")
        launcher.send_signal(signal.SIGHUP)
        self.assertIn("has not ended", launcher.stderr.readline())
        self.assertNotIn("the run was interrupted", self.finish(0, launcher))

    def with_waits(self, status, count, ending):
        (self.folder / "records").write_bytes(b"".join(
            record("waiting", thread=thread) for thread in range(count)))
        return self.exits(status, *shell(f'cat records >>"$FENCEWATCH_LAUNCHER_LOG"; {ending}'))

    def test_a_program_that_something_else_killed(self):
        self.assertIn("when that process ended", self.with_waits(137, 1, "kill -KILL $$"))

    def test_a_program_may_exit_while_a_thread_waits(self):
        self.assertNotIn("waiting", self.with_waits(0, 1, "true"))

    def test_very_many_waits_keep_the_summary_short(self):
        output = self.with_waits(137, 1000, "kill -KILL $$")
        self.assertEqual(output.count("was waiting"), 16)
        self.assertIn("others may be missing", output)


if __name__ == "__main__":
    unittest.main()
