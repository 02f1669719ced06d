"""Chromium under the launcher. It needs root, to run as another user and without a network."""

import json
import os
import shutil
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from handle_log import BUILD, HandleLog

HERE = Path(__file__).parent
CHROMIUM = Path("/usr/lib/chromium")
LONGEST_RUN = 240
NOBODY = "65534"
EXPORTS, IMPORTS = "chromium vkGetSemaphoreFdKHR", "chromium vkImportSemaphoreFdKHR"

# The GPU process enters its sandbox only while it has one thread, so no driver may start any.
VARIABLES = {"PATH": os.defpath, "VK_ICD_FILENAMES": str(CHROMIUM / "vk_swiftshader_icd.json"),
             "LP_NUM_THREADS": "0", "MESA_SHADER_CACHE_DISABLE": "true"}
SANDBOXED = ["--use-angle=gl", "--use-vulkan=native", "--enable-unsafe-webgpu"]
ON_ANGLE = ["--use-angle=vulkan", "--use-vulkan=swiftshader"]


class Chromium(unittest.TestCase):
    def setUp(self):
        self.home = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="fencewatch-test-")))
        self.log = HandleLog(self.home)
        subprocess.run(["meson", "install", "-C", BUILD, "--no-rebuild", "--quiet", "--destdir",
                        self.home / "stage"], check=True)

    def start(self, page, flags, **variables):
        [launcher] = self.home.glob("stage/**/bin/fencewatch")
        page = shutil.copy(HERE / page, self.home)
        subprocess.run(["chown", "-R", NOBODY, self.home], check=True)
        self.output = self.home / "output"
        with self.output.open("w") as output:
            self.run_ = subprocess.Popen(
                ["unshare", "--net", "xvfb-run", "--auto-servernum", "--server-args=-ac",
                 "setpriv", f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups",
                 launcher, "--emulate", f"--timeout={LONGEST_RUN}", "--wait=inf",
                 "--json=reports.jsonl", "--trace=trace.json", "--",
                 "sh", "-c", 'echo $$ >browser; exec "$@"', "-", CHROMIUM / "chromium",
                 "--user-data-dir=profile", "--no-first-run", "--ignore-gpu-blocklist",
                 "--enable-features=Vulkan", *flags, f"file://{page}"],
                cwd=self.home, stdout=output, stderr=output,
                env={**VARIABLES, **self.log.variables, "HOME": self.home, **variables})
        self.addCleanup(self.run_.wait)

    def wait_until(self, has_happened):
        while not has_happened():
            self.assertIsNone(self.run_.poll(), self.output.read_text())
            time.sleep(0.05)

    def traced(self, name):
        """The trace's lines for this call."""
        path = self.home / "trace.json"
        lines = path.read_text().splitlines() if path.exists() else []
        return [line for line in lines if f'"name":"{name}"' in line]

    def is_sandboxed(self):
        """Asked of the process that has the layer."""
        process = self.traced("vkQueueSubmit")[0].partition('"pid":')[2].partition(",")[0]
        return "\nSeccomp:\t2\n" in Path(f"/proc/{int(process)}/status").read_text()

    def finish(self, status):
        """Returns the ids of the reports."""
        os.kill(int((self.home / "browser").read_text()), signal.SIGTERM)
        self.run_.wait()
        output = self.output.read_text()
        self.assertEqual(self.run_.returncode, status, output)
        self.assertNotIn("trace is short", output)
        self.assertNotIn("\x02", output)
        self.assertEqual([call for call in self.log.calls() if call.endswith("-failed")], [])
        reports = (self.home / "reports.jsonl").read_text()
        return {json.loads(line)["id"] for line in reports.splitlines()}

    def test_its_sandbox_exports_semaphores_and_is_traced(self):
        self.start("webgpu.html", SANDBOXED)
        self.wait_until(lambda: self.log.calls()[EXPORTS])
        self.wait_until(lambda: len(self.traced("vkQueueSubmit")) >= 100)
        self.assertTrue(self.is_sandboxed())
        self.assertEqual(self.finish(0), set())

    def test_angle_imports_semaphores(self):
        """ANGLE's device has threads, so there is no sandbox here."""
        self.start("webgl.html", ON_ANGLE)
        self.wait_until(lambda: self.log.calls()[IMPORTS] >= 5)
        self.assertEqual(self.finish(0), set())

    def test_a_missing_reset_in_its_sandbox_fails_the_run(self):
        self.start("webgpu.html", SANDBOXED, DROPPED_RESET="5")
        self.wait_until(lambda: "Fencewatch error" in self.output.read_text())
        self.assertIn("chromium dropped-in-sandbox", self.log.calls())
        self.assertIn("VUID-vkQueueSubmit-fence-00063", self.finish(110))


if __name__ == "__main__":
    unittest.main()
