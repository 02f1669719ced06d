"""--timeout, and the explanation of a run that is cut short."""

import os
import re
import signal
import time
import unittest
from pathlib import Path
from xml.etree import ElementTree

from installed import LONGEST_RUN, MISUSE, LauncherTest, record, shell
from stepped_clock import SteppedClock

TIMEOUT = 2
KILL_DELAY = 2  # from the launcher's SIGTERM to its SIGKILL
# For a child of a script: until the launcher has collected the script's exit status.
OUTLIVE_SCRIPT = "while [ -e /proc/$$ ]; do sleep 0.05; done"


class HangTest(LauncherTest):
    def start_script(self, script, *options):
        launcher = self.start(*options, *shell(f'echo "$FENCEWATCH_LAUNCHER_LOG"; {script}'),
                              start_new_session=True)
        self.addCleanup(launcher.send_signal, signal.SIGCONT)
        self.log = Path(launcher.stdout.readline().strip())
        return launcher

    def await_that(self, has_happened):
        deadline = time.monotonic() + LONGEST_RUN
        while not has_happened():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.02)

    def await_state(self, process, state):
        self.await_that(lambda: f"({state})" in Path(f"/proc/{process}/status").read_text())

    def await_waits(self, count):
        """Until that many processes have told the launcher of a wait."""
        note = re.compile(b"\x02waiting\x1f\\d+\x1f(\\d+)")
        self.await_that(lambda: len(set(note.findall(self.log.read_bytes()))) >= count)

    def assert_explained(self, output, count=1):
        found = re.findall(r'Thread (\d+) "render" of process (\d+) \(subject\) was waiting.*\n'
                           r' +VkFence 0x\w+ "frame 7", in vkWaitForFences\(\)\n'
                           r"(?:.*\n)+? +vkCreateFence .*\n +vkResetFences", output)
        self.assertEqual(len(set(found)), count, output)
        self.assertTrue(all(thread == process for thread, process in found))


class Timeout(HangTest):
    """The launcher's time passes only when the test says so."""

    def setUp(self):
        super().setUp()
        self.clock = SteppedClock(self)
        self.variables.update(self.clock.variables)

    def start_timed(self, script, *options):
        launcher = self.start_script(script, "--timeout", str(TIMEOUT), *options)
        self.await_state(launcher.pid, "sleeping")  # it has set its deadline
        return launcher

    def reach_timeout(self, script, *options, waits=0):
        """Time runs out once the script has printed "ready" and its waits have begun."""
        launcher = self.start_timed(script, *options)
        self.assertEqual(launcher.stdout.readline(), "ready\n")
        self.await_waits(waits)
        self.clock.skip(TIMEOUT)
        return launcher

    def time_out(self, script, *options, waits=0, status=124):
        launcher = self.reach_timeout(script, *options, waits=waits)
        launcher.wait(LONGEST_RUN)
        # The pipes close only when every process that has them is gone.
        return self.finish(status, launcher)

    def test_each_process_that_hangs_is_explained_and_ended(self):
        launcher = self.reach_timeout('setsid "$SUBJECT" stubborn hang & "$SUBJECT" misuse hang',
                                      "--junit", "out.xml", waits=2)

        def has_ended_after_a_delay():
            self.clock.skip(KILL_DELAY)
            time.sleep(KILL_DELAY)
            return launcher.poll() is not None

        self.await_that(has_ended_after_a_delay)
        output = self.finish(124, launcher)
        self.assertIn(f"timed out after {TIMEOUT} s", output)
        self.assertIn(f"error: {MISUSE}", output)
        self.assertNotIn("still running", output)
        self.assert_explained(output, 2)
        junit = ElementTree.parse(self.folder / "out.xml")
        self.assert_explained(junit.findtext(".//testcase[@name='program']/failure"), 2)

    def test_the_program_may_clean_up_and_cannot_make_the_run_pass(self):
        output = self.time_out('trap "echo tidied; exit 0" TERM; "$SUBJECT" hold')
        self.assertIn("tidied", output)
        self.assertIn("No thread was in a Vulkan call that can block", output)

    def test_it_covers_the_wait_for_what_the_program_left(self):
        output = self.time_out(f'({OUTLIVE_SCRIPT}; exec "$SUBJECT" hang) &', "--wait", "inf",
                               waits=1)
        self.assertIn("exited with status 0, but left processes running", output)
        self.assert_explained(output)

    def test_only_waits_that_were_under_way_then_are_shown(self):
        def waiting(text, **fields):
            return record("waiting", text, **{"process": "PID", "subject": "0x1", **fields})

        (self.folder / "records").write_bytes(b"".join([
            waiting("outdated"), waiting("fresh"), waiting("second fence", subject="0x2"),
            waiting("ended", thread=2), waiting("ended", thread=2, subject="0x2"),
            record("wait-ended", process="PID", thread=2, subject=""),
            waiting("of a process that is gone", process=1 << 23),
            record("wait-ended", process="PID", time=10**18, subject=""),
            waiting("begun later", thread=3, time=10**18)]))
        output = self.time_out('sed s/PID/$$/g records >>"$FENCEWATCH_LAUNCHER_LOG"; '
                               "echo ready; exec cat")
        self.assertEqual(re.findall(r"was waiting.*\n +(.*)", output), ["fresh", "second fence"])

    def test_ids_from_another_pid_namespace_do_not_hide_a_wait(self):
        (self.folder / "records").write_bytes(record("waiting", "far away", process=1 << 23))
        self.assertIn("far away", self.time_out(
            'cat records >>"$FENCEWATCH_LAUNCHER_LOG"; echo ready; exec cat'))

    def test_a_daemon_without_vulkan_does_not_fail_the_run(self):
        self.assertIn("not followed further", self.time_out(
            f'"$SUBJECT"; exec 3<&0; ({OUTLIVE_SCRIPT}; echo ready; exec cat <&3) &',
            "--wait", "inf", status=0))

    def test_a_program_that_ended_while_the_launcher_was_stopped_has_not_timed_out(self):
        launcher = self.start_timed("echo $$; read line; exit 7")
        program = int(launcher.stdout.readline())
        launcher.send_signal(signal.SIGSTOP)
        self.await_state(launcher.pid, "stopped")
        print(file=launcher.stdin, flush=True)
        self.await_state(program, "zombie")
        self.clock.skip(TIMEOUT)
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

    def waits_after(self, action):
        launcher = self.ready(*shell(f'exec "$SUBJECT" {action} hold'))
        launcher.terminate()
        launcher.wait(LONGEST_RUN)
        return re.findall(r'was waiting.*\n.*"(\w+)"', self.finish(143, launcher))

    def test_a_polled_fence_outlasts_the_threads_other_waits(self):
        self.assertEqual(self.waits_after("poll"), ["polled"])

    def test_but_not_its_own_end(self):
        self.assertEqual(self.waits_after("give-up"), [])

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
