"""scripts/count_tests.py lets nothing pass that did not."""

import json
import subprocess
import sys
import unittest

from support import SOURCE, IsolatedTest

STARTED = "[==========] Running 3 tests from 1 test suite.\n"
OK = "[ RUN      ] A.B\n[       OK ] A.B (0 ms)\n"


class Count(IsolatedTest):
    def assert_count(self, passed, failed, result=None, output="", options=()):
        if result:
            self.log.write_text(json.dumps({"name": "a", "result": result, "stdout": output}))
        done = subprocess.run([sys.executable, SOURCE / "scripts/count_tests.py", self.log,
                               *options], capture_output=True, text=True)
        self.assertEqual(done.stdout.splitlines()[-1], f"{passed} passed, {failed} failed")
        self.assertEqual(done.returncode, min(failed, 1))

    def test_cases_count_singly(self):
        self.assert_count(3, 0, "OK", STARTED + 3 * OK)
        self.assert_count(4, 0, "OK", "Ran 4 tests in 0.1s\n\nOK\n")
        self.assert_count(1, 3, "FAIL", "Ran 4 tests in 0.1s\n\nFAILED (failures=1, errors=2)\n")

    def test_a_crash_or_timeout_fails_the_rest(self):
        self.assert_count(1, 2, "TIMEOUT", STARTED + OK)
        self.assert_count(3, 1, "FAIL", STARTED + 3 * OK)

    def test_a_skip_is_a_failure(self):
        self.assert_count(2, 1, "OK", STARTED + 2 * OK + "[  SKIPPED ] A.C (0 ms)\n")
        self.assert_count(3, 1, "OK", STARTED + 3 * OK + "  YOU HAVE 1 DISABLED TEST\n")
        self.assert_count(3, 1, "OK", "Ran 4 tests in 0.1s\n\nOK (skipped=1)\n")
        self.assert_count(0, 1, "SKIP")

    def test_running_nothing_is_a_failure(self):
        self.assert_count(0, 1)
        self.assert_count(0, 1, "OK", "[==========] Running 0 tests from 0 test suites.\n")

    def test_other_checks_count_as_one(self):
        self.assert_count(2, 1, "OK", options=["--check=0", "--check=3"])


if __name__ == "__main__":
    unittest.main()
