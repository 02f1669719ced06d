"""An installation of the build, far from its configured prefix, and ways to run its launcher."""

import atexit
import fcntl
import json
import os
import resource
import shutil
import subprocess
import tempfile
import termios
import unittest
from pathlib import Path

SUBJECT = os.environ["SUBJECT"]
MISUSE = "VUID-VkFenceCreateInfo-flags-parameter"
EXPORT = "VUID-VkFenceGetFdInfoKHR-handleType-01454"
LONGEST_RUN = 120
# Root needs no user namespace, and can have none in a chroot.
UNSHARE = ["unshare", *(["--map-root-user"] if os.geteuid() else [])]
LOG_QUEUE_SIZE = 3 << 20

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
        output = "".join(filter(None, process.communicate(timeout=LONGEST_RUN)))
        self.assertEqual(process.returncode, status, output)
        return output

    def exits(self, status, *words):
        return self.finish(status, self.start(*words))

    def ready(self, *words, **options):
        launcher = self.start(*words, **options)
        self.assertEqual(launcher.stdout.readline(), "ready\n")
        return launcher

    def on_terminal(self, *words):
        keyboard, terminal = os.openpty()
        self.addCleanup(os.close, keyboard)
        self.addCleanup(os.close, terminal)
        return keyboard, self.ready(*words, stdin=terminal, start_new_session=True,
                                    preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))


def shell(script):
    """The end of a command line that runs this script, which can use $SUBJECT."""
    return ["--", "sh", "-c", script]


def record(kind="report", message="text", *, process=1, thread=1, time=0, subject=MISUSE,
           severity="error"):
    """A record of the launcher's log, as layer/common/text/launcher_format.h has it."""
    line = json.dumps({"id": subject, "message": message}) + "\n"
    fields = [kind, time, process, "game", thread, "", subject, severity, message, line]
    text = "".join(f"{field}\x1f" for field in fields)
    return f"\x02{text}\x03".encode("utf-8", "surrogateescape")
