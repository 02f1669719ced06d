"""The launcher's Windows logic, as far as it can run on Linux: kernel32 is a stand-in."""

import ctypes
import json
import os
import signal
import sys
import unittest
from pathlib import Path
from unittest import mock

from installed import DATA, LauncherTest

sys.path.insert(0, str(DATA / "fencewatch"))
from fencewatch_launcher import environment, log, verdict, windows  # noqa: E402


class Windows(LauncherTest):
    def run_with(self, job_lists, seconds, elevated=False):
        """Runs a program while the job holds each list of processes in turn, then the last."""
        def query(_job, _kind, pointer, _size, _returned):
            ids = [os.getpid(), *(job_lists.pop(0) if len(job_lists) > 1 else job_lists[0])]
            pointer.contents.listed = len(ids)
            pointer.contents.ids[:len(ids)] = ids

        libraries = mock.Mock()
        libraries.kernel32.CreateJobObjectW.return_value = 4
        libraries.kernel32.QueryInformationJobObject = query
        libraries.shell32.IsUserAnAdmin.return_value = elevated
        with mock.patch.object(ctypes, "windll", libraries, create=True), \
                mock.patch.object(signal, "SIGBREAK", signal.SIGUSR1, create=True):
            return windows.run(["sh", "-c", "exit $CODE"], {"CODE": "3"}, seconds)

    def test_waits_until_the_job_is_empty(self):
        ending = self.run_with([[10, 11], [11], []], float("inf"))
        self.assertEqual((ending.status, ending.still_running), (3, set()))

    def test_gives_up_on_a_daemon(self):
        self.assertEqual(self.run_with([[10]], 0).still_running, {10})

    def test_elevation_is_named_when_the_layer_never_loaded(self):
        for elevated in (True, False):
            checks = verdict.judge(log.Log(), self.run_with([[]], 0, elevated), [])
            self.assertEqual("elevated" in verdict.summary(checks, log.Log()), elevated)

    def test_a_crash_code_fits_a_c_int(self):
        ending = windows.describe(0xC0000005)
        self.assertEqual(ending.status, ctypes.c_int32(0xC0000005).value)
        self.assertIn("0xC0000005", ending.description)

    def test_structures_have_the_sizes_of_64_bit_windows(self):
        self.assertEqual((ctypes.sizeof(windows.Limits), windows.BasicLimits.flags.offset,
                          windows.ProcessIds.ids.offset), (144, 16, 8))

    def test_lists_are_separated_by_semicolons(self):
        original = {"VK_INSTANCE_LAYERS": "A;B", "VK_LAYER_PATH": r"C:\layers"}
        result = environment.with_layers(original, DATA, self.folder, emulate=True, windows=True)
        self.assertEqual(result["VK_INSTANCE_LAYERS"].split(";"),
                         [environment.VALIDATION, "A", "B", environment.EMULATION])
        self.assertIn(r"C:\layers", result["VK_LAYER_PATH"].split(";"))
        self.assertNotIn("XDG_DATA_DIRS", result)

    def test_a_library_path_with_backslashes(self):
        library = self.folder / "layer.dll"
        library.touch()
        manifest = self.folder / "share/layer.json"
        manifest.parent.mkdir()
        manifest.write_text(json.dumps({"layer": {"library_path": r"..\layer.dll"}}))
        moved = json.loads(environment.read_manifest(manifest))
        self.assertEqual(Path(moved["layer"]["library_path"]), library)


if __name__ == "__main__":
    unittest.main()
