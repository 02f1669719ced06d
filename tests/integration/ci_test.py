""".ci/run and the build helper, in a copy of the checkout whose steps are stand-ins."""

import shutil
import subprocess
import unittest

from support import SOURCE, IsolatedTest


class Scripts(IsolatedTest):
    def setUp(self):
        super().setUp()
        for name in [".ci/run", "scripts/common.sh", "scripts/count_tests.py"]:
            (self.folder / name).parent.mkdir(exist_ok=True)
            shutil.copy(SOURCE / name, self.folder / name)
        self.write("scripts/setup", "")

    def write(self, name, body):
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_text(f"#!/usr/bin/env bash\n{body}\n")
        (self.folder / name).chmod(0o755)

    def start(self, *command):
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True,
                              env={"PATH": f"{self.folder}:/usr/local/bin:/usr/bin:/bin"})

    def run_steps(self, **steps):
        for name, body in steps.items():
            self.write(f".ci/steps/{name}", body)
        return self.start(".ci/run", *steps)

    def test_each_step_has_its_result_and_time(self):
        done = self.run_steps(format="", tidy="")
        self.assertEqual(done.returncode, 0, done)
        self.assertRegex(done.stdout, r"\nformat +ok +\d+ s +\d+ s\ntidy +ok +\d+ s +\d+ s\n")
        self.assertTrue(done.stdout.endswith("\n2 passed, 0 failed\n"), done.stdout)

    def test_a_failed_step_fails_the_run_and_stops_no_other(self):
        for failing, other in [("format", "tidy"), ("tidy", "format")]:
            done = self.run_steps(**{failing: "echo the reason; exit 3", other: ""})
            self.assertEqual(done.returncode, 1)
            self.assertIn(f"==== {failing}\nthe reason\n==== {failing}: FAILED", done.stdout)
            self.assertTrue(done.stdout.endswith("\n1 passed, 1 failed\n"), done.stdout)

    def test_what_failed_beside_the_other_steps_is_said_again_at_the_end(self):
        done = self.run_steps(debian13="echo 'FAIL: test_x'; seq 99; exit 1", format="")
        self.assertIn("\ndebian13: FAIL: test_x\n==== Summary\n", done.stdout)

    def test_tidy_runs_while_earlier_steps_do(self):
        wait = "timeout 120 sh -c 'until [ -e started ]; do sleep 0.1; done'"
        self.assertEqual(self.run_steps(format=wait, tidy="touch started").returncode, 0)

    def test_a_run_finds_no_root_and_leaves_none(self):
        for _ in range(2):
            done = self.run_steps(debian13='mkdir "$FENCEWATCH_DEBIAN13"')
            self.assertEqual(done.returncode, 0, done)
        self.assertEqual(list((self.folder / "build-scripts").iterdir()), [])

    def empty_all_steps(self):
        for step in (SOURCE / ".ci/steps").iterdir():
            self.write(f".ci/steps/{step.name}", "")
        for name in ["test", "demo", "fuzz", "test-kernel", "test-ports"]:
            self.write(f"scripts/{name}", "")

    def test_a_whole_run_that_fails_keeps_its_builds(self):
        self.empty_all_steps()
        for status in (0, 1):
            self.write("scripts/fuzz", f'mkdir -p "$FENCEWATCH_BUILDS/crash"; exit {status}')
            self.start(".ci/run")
            self.assertEqual((self.folder / "build-scripts/failed-run/crash").exists(), status == 1)

    def test_a_whole_run_builds_from_nothing_and_named_steps_do_not(self):
        self.empty_all_steps()
        self.write(".ci/steps/format", 'source scripts/common.sh; mkdir -p "$builds"; ls "$builds"')
        (self.folder / "build-scripts/left-behind").mkdir(parents=True)
        self.assertIn("==== format\n==== format: ok", self.start(".ci/run").stdout)
        self.assertIn("left-behind", self.start(".ci/run", "format").stdout)

    def test_a_logged_build_keeps_its_errors_and_status(self):
        self.write("ninja", '[[ $3 == build.ninja ]] && exit\n'
                            'seq -f "[%g/500] Compiling" 500; echo "a.c: error"; exit 1')
        done = self.start("bash", "-c", "source scripts/common.sh; compile linux")
        self.assertEqual(done.returncode, 1)
        self.assertIn("a.c: error", done.stdout)
        self.assertLess(done.stdout.count("Compiling"), 100)


if __name__ == "__main__":
    unittest.main()
