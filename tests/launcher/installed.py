"""An installation of the build, far from its configured prefix, and ways to run its launcher."""

import atexit
import os
import resource
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

SUBJECT = os.environ["SUBJECT"]
MISUSE = "VUID-VkFenceCreateInfo-flags-parameter"
EXPORT = "VUID-VkFenceGetFdInfoKHR-handleType-01454"
PATIENCE = 120

ROOT = Path(tempfile.mkdtemp()).resolve()
atexit.register(shutil.rmtree, ROOT)
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

STAGE = ROOT / "installé ici"
subprocess.run([os.environ["MESON"], "install", "-C", os.environ["BUILD_ROOT"], "--no-rebuild",
                "--quiet", "--destdir", STAGE], check=True)


def installed(option, stage=STAGE):
    return stage / Path(os.environ["PREFIX"], os.environ[option]).relative_to("/")


LAUNCHER = installed("BINDIR") / "fencewatch"
DATA = installed("DATADIR")


class LauncherTest(unittest.TestCase):
    """Each test has a working directory and a temporary folder, which must end up empty."""

    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(dir=ROOT))
        scratch = tempfile.mkdtemp(prefix="temporary é ", dir=ROOT)
        self.addCleanup(lambda: self.assertEqual(os.listdir(scratch), []))
        self.launcher = LAUNCHER
        self.variables = {name: value for name, value in os.environ.items()
                          if not name.startswith(("VK_", "XDG_"))}
        self.variables.update(VK_ICD_FILENAMES=os.environ["LAVAPIPE"], TMPDIR=scratch,
                              XDG_DATA_HOME=str(self.folder), XDG_RUNTIME_DIR=str(self.folder),
                              MESA_SHADER_CACHE_DISABLE="true")

    def start(self, *words, **options):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        return subprocess.Popen([self.launcher, *words], cwd=self.folder, env=self.variables,
                                encoding="utf-8", **{**pipes, **options})

    def finish(self, status, process):
        """Checks the exit status; returns all the output."""
        output = "".join(filter(None, process.communicate(timeout=PATIENCE)))
        self.assertEqual(process.returncode, status, output)
        return output

    def exits(self, status, *words):
        return self.finish(status, self.start(*words))


def shell(script):
    """The end of a command line that runs this script, which can use $SUBJECT."""
    return ["--", "sh", "-c", script]
