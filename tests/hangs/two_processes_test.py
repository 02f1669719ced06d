"""The launcher's summary of a generated program names the planted cause and each blocked thread.

FENCEWATCH_HANG_PROGRAMS is the number of programs, and FENCEWATCH_HANG_SEED the first one's seed.
"""

import contextlib
import os
import random
import re
import signal
import unittest
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

from installed import LauncherTest
from programs import Draft, generate
from run import Run
from stepped_clock import SteppedClock

FIRST_SEED = int(os.environ.get("FENCEWATCH_HANG_SEED", "1"))
COUNT = int(os.environ.get("FENCEWATCH_HANG_PROGRAMS", "28"))


class TwoProcesses(LauncherTest):
    def setUp(self):
        super().setUp()
        self.clock = SteppedClock(self)
        self.variables.update(self.clock.variables, LP_NUM_THREADS="0")


class GeneratedHangs(TwoProcesses):
    def assert_blocked_threads(self, run, ids, output):
        shown = re.findall(r"Thread (\d+) .*of process (\d+) .*was waiting.*\n.*\b(vk\w+)\(\)",
                           output)
        self.assertEqual({(process, thread, call) for thread, process, call in shown},
                         {(*ids[thread], call) for thread, call in run.end.blocked().items()},
                         output)

    def assert_cause(self, program, ids, output):
        timeline, value = program.planted
        self.assertRegex(output, rf'value {value} of VkSemaphore \w+ "timeline{timeline}"')
        if value > program.highest[timeline]:
            self.assertRegex(output, rf"highest\D* {program.highest[timeline]}\.")
        culprit = rf"process {ids[program.culprit][0]} \(\w+\)"
        self.assertRegex(output, {"deadlock": "2 processes are deadlocked",
                                  "unsubmitted": f"{culprit} holds the others up",
                                  "ended": f"{culprit}, which should signal, has ended",
                                  "circle": "circle"}[program.kind])

    def check(self, run, chance):
        program = run.program
        if program.kind == "sound":
            output = run.finish(0)
        elif program.kind == "running":
            thread = chance.randrange(len(program.threads))
            run.await_place(thread, chance.randint(run.end.places[thread] // 2,
                                                   run.end.places[thread]))
            output = run.interrupt(by_timeout=False)
        else:
            ids = run.await_standstill()
            run.let_the_waits_last()
            if program.planted or chance.random() < 0.5:
                run.await_notes(ids)
            output = run.interrupt(by_timeout=chance.random() < 0.5)
            self.assert_blocked_threads(run, ids, output)
            if program.planted:
                self.assert_cause(program, ids, output)
        self.assertNotIn("VUID-", output)
        if program.kind != "deadlock":
            self.assertNotRegex(output, "deadlock|WARNING-")

    def test_each_is_explained_by_its_planted_cause(self):
        counts = Counter()
        for seed in range(FIRST_SEED, FIRST_SEED + COUNT):
            program = generate(seed)
            counts[program.kind] += 1
            with (self.subTest(f"FENCEWATCH_HANG_SEED={seed}: {program}"),
                  contextlib.closing(Run(self, program)) as run):
                self.check(run, random.Random(seed))
        print(dict(counts))


CLIENT, COMPOSITOR = 0, 1
ACQUIRE, RELEASE = 1, 2


class OrdinaryHangs(TwoProcesses):
    """A client and a compositor share two timelines."""

    def setUp(self):
        super().setUp()
        self.program = Draft("written", random.Random(0))
        self.program.threads = [[], []]
        self.program.numbers = iter(range(RELEASE + 1, 100))
        for thread in CLIENT, COMPOSITOR:
            self.program.add(thread, "open", f"queue{thread}")
        for timeline in ACQUIRE, RELEASE:
            self.program.add(CLIENT, "create", "timeline", timeline)
            self.program.hand_over(timeline, CLIENT, "timeline", COMPOSITOR, "timeline")

    def submit(self, thread, waits, signals, fence=0):
        self.program.add(thread, "submit", waits=waits, signals=signals, fence=fence)

    def submit_and_wait(self, waits, signals):
        self.program.meet()
        fence = self.program.create(CLIENT, "fence")
        self.submit(CLIENT, waits, signals, fence)
        self.program.add(CLIENT, "vkWaitForFences", fence=fence)

    def come_to_a_standstill(self):
        self.program.add(COMPOSITOR, "sleep")
        self.running = self.enterContext(contextlib.closing(Run(self, self.program)))
        ids = self.running.await_standstill()
        self.running.let_the_waits_last()
        self.running.await_notes(ids)
        self.processes = [process for process, _ in ids]

    def time_out(self):
        self.come_to_a_standstill()
        return self.running.interrupt(by_timeout=True)

    def test_a_deadlock_after_many_frames_for_which_the_compositor_never_waited(self):
        for frame in range(1, 101):
            self.submit(COMPOSITOR, [(ACQUIRE, frame)], [(RELEASE, frame)])
            if frame < 100:
                self.submit(CLIENT, [], [(ACQUIRE, frame)])
                self.program.add(CLIENT, "vkWaitSemaphores", waits=[(RELEASE, frame)])
        self.submit_and_wait([(RELEASE, 100)], [(ACQUIRE, 100)])
        self.assertIn("2 processes are deadlocked", self.time_out())
        failure = ElementTree.parse(self.folder / "out.xml").find(".//*[@name='program']/failure")
        self.assertIn("2 processes are deadlocked", failure.get("message"))
        self.assertRegex(failure.text, r'value 100 of VkSemaphore \w+ "timeline1"')

    def test_a_deadlock_with_a_long_queue_behind_it(self):
        for frame in range(1, 101):
            self.submit(COMPOSITOR, [(ACQUIRE, frame)], [(RELEASE, frame)])
        self.submit_and_wait([(RELEASE, 1)], [(ACQUIRE, 1)])
        self.assertIn("2 processes are deadlocked", self.time_out())

    def test_a_turn_on_one_timeline_that_the_compositor_does_not_take(self):
        self.submit_and_wait([(ACQUIRE, 1)], [(ACQUIRE, 2)])
        output = self.time_out()
        self.assertIn(f"process {self.processes[COMPOSITOR]} (subject) holds the others up", output)
        self.assertNotIn("circle", output)

    def test_a_sync_fd_that_was_signaled_is_not_blamed(self):
        done = self.program.create(COMPOSITOR, "binary")
        self.submit(COMPOSITOR, [], [(done, 1)])
        self.program.hand_over(done, COMPOSITOR, "binary", CLIENT, "binary")
        self.program.add(COMPOSITOR, "vkQueueWaitIdle")
        self.submit(CLIENT, [(done, 1)], [])
        self.submit_and_wait([(self.program.create(CLIENT, "timeline"), 1)], [])
        output = self.time_out()
        self.assertIn("which nobody has submitted", output)
        self.assertNotIn("the others up", output)

    def test_a_crash_shows_the_waits_of_the_others(self):
        self.submit_and_wait([(RELEASE, 1)], [])
        self.come_to_a_standstill()
        parent = re.search(r"PPid:\s*(\d+)", Path(f"/proc/{self.processes[0]}/status").read_text())
        os.kill(int(parent[1]), signal.SIGKILL)
        self.running.await_that(lambda: not Path(f"/proc/{parent[1]}").exists())
        self.running.let_the_waits_last()
        for process in self.processes:
            os.kill(int(process), signal.SIGKILL)
        self.assertRegex(self.running.finish(137),
                         r'vkWaitForFences[\s\S]*"timeline2", which no process has submitted')


if __name__ == "__main__":
    unittest.main()
