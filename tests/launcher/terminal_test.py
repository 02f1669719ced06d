"""What the layer and the launcher show on a terminal, and that a log still has everything."""

import fcntl
import os
import signal
import struct
import termios
import time
import unittest
from pathlib import Path

from installed import LONGEST_RUN, MISUSE, SUBJECT, LauncherTest, shell

WIDTH = 60
FIX = "The Vulkan spec states"
CAUSE = "the wait cannot end"


class Terminal:
    def __init__(self, test, width=WIDTH):
        self.screen, self.fd = os.openpty()
        test.addCleanup(os.close, self.screen)
        fcntl.ioctl(self.fd, termios.TIOCSWINSZ, struct.pack("4H", 24, width, 0, 0))
        self.shown = b""

    def read(self, until=None):
        """All that was shown, once it has `until` or its last writer has closed it."""
        while not until or until.encode() not in self.shown:
            try:
                self.shown += os.read(self.screen, 4096)
            except OSError:
                break
        return self.shown.decode().replace("\r\n", "\n")


def unwrapped(text):
    return " ".join(text.split())


class OnTerminal(LauncherTest):
    def setUp(self):
        super().setUp()
        self.variables.update(NO_COLOR="1", VK_FENCEWATCH_VALIDATION_HANG_WARNING_MS="300")

    def start_on(self, terminal, *words):
        launcher = self.start(*words, stdout=terminal.fd, stderr=terminal.fd)
        os.close(terminal.fd)
        return launcher

    def show(self, status, *words, width=WIDTH):
        terminal = Terminal(self, width)
        launcher = self.start_on(terminal, *words)
        shown = terminal.read()
        self.finish(status, launcher)
        return shown

    def assert_fits(self, shown):
        breakable = [line for line in shown.splitlines() if " " in line.strip()]
        self.assertEqual([line for line in breakable if len(line) > WIDTH], [])

    def test_lines_are_broken_between_words_and_nothing_is_lost(self):
        for status, words in [(112, ["true"]), (0, ["explain", "01454"]),
                              (111, ["--expect", "01454", SUBJECT])]:
            shown = self.show(status, *words)
            self.assert_fits(shown)
            self.assertEqual(unwrapped(shown), unwrapped(self.exits(status, *words)))

    def test_a_report_is_shown_once_and_junit_still_has_it(self):
        shown = self.show(110, "--junit", "out.xml", SUBJECT, "misuse")
        self.assert_fits(shown)
        self.assertEqual(unwrapped(shown).count(FIX), 1)
        self.assertRegex(unwrapped(shown), rf"{MISUSE}, 1 time vkCreateFence\(\): .* in full above")
        self.assertIn(FIX, (self.folder / "out.xml").read_text())

    def test_the_summary_has_a_report_that_went_elsewhere(self):
        other = Terminal(self)
        for elsewhere in ["/dev/null", "log", os.ttyname(other.fd)]:
            shown = self.show(110, *shell(f'"$SUBJECT" misuse 2>{elsewhere}'))
            self.assert_fits(shown)
            self.assertEqual(unwrapped(shown).count(FIX), 1)
        os.close(other.fd)

    def test_a_log_has_whole_lines_and_a_summary_that_stands_alone(self):
        for log in [self.exits(110, SUBJECT, "misuse"), self.show(110, SUBJECT, "misuse", width=0)]:
            self.assertRegex(log, rf"FAILED.*\n  error: {MISUSE}, 1 time\n    vkCreateFence\(\): "
                                  rf".*\n.*\n    {FIX}.*{MISUSE}\)\n")

    def test_a_hang_is_explained_once(self):
        terminal = Terminal(self)
        script = 'echo "$FENCEWATCH_LAUNCHER_LOG"; exec "$SUBJECT" hang'
        launcher = self.start_on(terminal, "--junit", "out.xml", *shell(script))
        log = Path(terminal.read(until="ready").splitlines()[0])
        deadline = time.monotonic() + LONGEST_RUN
        while b"\x02shown" not in log.read_bytes():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.02)
        launcher.terminate()
        shown = terminal.read().partition("ready")[2]
        self.finish(128 + signal.SIGTERM, launcher)
        self.assert_fits(shown)
        self.assertEqual(unwrapped(shown).count(CAUSE), 1)
        self.assertRegex(unwrapped(shown), r'"frame 7", in vkWaitForFences\(\) The warning above')
        self.assertIn(CAUSE, (self.folder / "out.xml").read_text())


if __name__ == "__main__":
    unittest.main()
