"""What the integration tests share."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["BUILD_FOLDER"])
VALIDATION = "VK_LAYER_FENCEWATCH_validation"
EMULATION = "VK_LAYER_FENCEWATCH_emulation"
# As in layer/common/text/launcher_format.h.
LOG_SIGNATURE, LOG_QUEUE_SIZE = b"fencewatch log 1", 3 << 20
LOG_RING = slice(8192, 8192 + (1 << 20))


def run(*command, **options):
    """Returns the command's output, both streams together; it must succeed."""
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=500,
                          encoding="utf-8", errors="replace", **options)
    if done.returncode != 0:
        raise AssertionError(f"{command} ended with {done.returncode}:\n{done.stdout}")
    return done.stdout


class IsolatedTest(unittest.TestCase):
    """Gives each test a folder, and runs programs there on lavapipe without the user's settings."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="fencewatch-test-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.log = self.folder / "events.jsonl"

    def run_isolated(self, *command, **variables):
        environment = {name: value for name, value in os.environ.items()
                       if not name.startswith(("VK_", "XDG_"))}
        environment.update(XDG_RUNTIME_DIR=self.folder, XDG_DATA_HOME=self.folder,
                           XDG_CONFIG_HOME=self.folder, MESA_SHADER_CACHE_DISABLE="true",
                           VK_DRIVER_FILES=os.environ["LAVAPIPE_MANIFEST"], NODEVICE_SELECT="1",
                           FENCEWATCH_LAUNCHER_LOG=self.log, **variables)
        self.log.write_bytes(LOG_SIGNATURE.ljust(LOG_QUEUE_SIZE, b"\0"))
        return run(*command, cwd=self.folder, env=environment)

    def assert_loaded_and_silent(self):
        records = self.log.read_bytes()[LOG_RING].decode().split("\x02")[1:]
        kinds = {record.partition("\x1f")[0] for record in records}
        self.assertEqual(kinds - {"waiting", "wait-ended"}, {"loaded"}, records)
        self.log.unlink()
