"""Programs that others wrote pass their handles through the emulation, and cause no report."""

import collections
import glob
import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

BUILD = Path(os.environ["BUILD_FOLDER"])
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


def install_handle_log(data_home):
    """As an implicit layer, it is above the two that the launcher adds."""
    folder = data_home / "vulkan/implicit_layer.d"
    folder.mkdir(parents=True)
    (folder / "handle_log.json").write_text(json.dumps({
        "file_format_version": "1.2.0",
        "layer": {"name": "VK_LAYER_FENCEWATCH_handle_log", "type": "GLOBAL",
                  "library_path": str(BUILD / "tests/programs/libhandle_log.so"),
                  "api_version": "1.4.0", "implementation_version": "1",
                  "description": "Logs fd exports and imports",
                  "disable_environment": {"NO_HANDLE_LOG": "1"}}}))


class Programs(unittest.TestCase):
    def launch(self, command, variables):
        """Checks that the run is clean, and returns how often each program made each call."""
        home = Path(self.enterContext(tempfile.TemporaryDirectory()))
        install_handle_log(home)
        log, reports = home / "handles.log", home / "reports.jsonl"
        log.touch()
        [lavapipe] = glob.glob("/usr/share/vulkan/icd.d/lvp_icd*.json")
        environment = {**os.environ, **variables, "HANDLE_LOG": str(log),
                       "VK_ICD_FILENAMES": lavapipe,
                       **dict.fromkeys(["XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_RUNTIME_DIR"],
                                       str(home))}
        run = subprocess.run(["xvfb-run", "--auto-servernum", LAUNCHER,
                              "--emulate", "--timeout", "120", "--json", reports, "--", *command],
                             env=environment, text=True, stdout=subprocess.PIPE,
                             stderr=subprocess.STDOUT)
        calls = collections.Counter(log.read_text().splitlines())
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
