"""Programs that others wrote pass their handles through the emulation, and cause no report."""

import glob
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from handle_log import BUILD, HandleLog

[LAUNCHER] = BUILD.glob("tests/programs/stage/**/bin/fencewatch")
HERE = Path(__file__).parent

MONADO = {
    "SIMULATED_ENABLE": "1",
    "XRT_COMPOSITOR_FORCE_XCB": "1",
    "XRT_COMPOSITOR_SCALE_PERCENTAGE": "20",
    "XRT_NO_STDIN": "1",
    "IPC_EXIT_ON_DISCONNECT": "1",
    "XR_RUNTIME_JSON": "/usr/share/openxr/1/openxr_monado.json",
}
ZINK = {"MESA_LOADER_DRIVER_OVERRIDE": "zink", "LIBGL_ALWAYS_SOFTWARE": "1",
        "GALLIUM_DRIVER": "zink"}


class Programs(unittest.TestCase):
    def launch(self, command, variables):
        """Checks that the run is clean, and returns how often each program made each call."""
        home = Path(self.enterContext(tempfile.TemporaryDirectory()))
        log, reports = HandleLog(home), home / "reports.jsonl"
        [lavapipe] = glob.glob("/usr/share/vulkan/icd.d/lvp_icd*.json")
        environment = {**os.environ, **variables, **log.variables, "VK_ICD_FILENAMES": lavapipe}
        run = subprocess.run(["xvfb-run", "--auto-servernum", LAUNCHER,
                              "--emulate", "--timeout", "120", "--json", reports, "--", *command],
                             env=environment, text=True, stdout=subprocess.PIPE,
                             stderr=subprocess.STDOUT)
        calls = log.calls()
        print(dict(calls), file=sys.stderr)
        self.assertEqual(reports.read_text(), "", run.stdout)
        self.assertEqual([call for call in calls if call.endswith("-failed")], [], run.stdout)
        self.assertEqual(run.returncode, 0, run.stdout)
        return calls

    def hello_xr(self, mode, **variables):
        return self.launch([sys.executable, HERE / "xr_session.py", mode], {**MONADO, **variables})

    def assert_sync_fd_for_each_frame(self, calls):
        self.assertGreaterEqual(calls["hello_xr vkGetFenceFdKHR"], 10)
        self.assertGreaterEqual(calls["monado-service vkImportFenceFdKHR"], 10)

    def test_hello_xr_vulkan_sends_sync_fds(self):
        self.assert_sync_fd_for_each_frame(self.hello_xr("Vulkan"))

    def test_hello_xr_vulkan2_shares_a_timeline(self):
        calls = self.hello_xr("Vulkan2")
        self.assertGreaterEqual(calls["monado-service vkGetSemaphoreFdKHR"], 1)
        self.assertGreaterEqual(calls["hello_xr vkImportSemaphoreFdKHR"], 1)
        self.assertGreaterEqual(calls["monado-service vkWaitSemaphores"], 10)

    def test_hello_xr_vulkan2_sends_sync_fds_without_semaphore_fds(self):
        self.assert_sync_fd_for_each_frame(
            self.hello_xr("Vulkan2", VK_FENCEWATCH_EMULATION_EXTERNAL_SEMAPHORES="false"))

    def test_egl_native_fences_on_zink(self):
        calls = self.launch([BUILD / "tests/programs/native_fences"], ZINK)
        self.assertGreaterEqual(calls["native_fences vkGetSemaphoreFdKHR"], 50)
        self.assertGreaterEqual(calls["native_fences vkImportSemaphoreFdKHR"], 50)


if __name__ == "__main__":
    unittest.main()
