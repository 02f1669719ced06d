"""What the tests of the releases share: an installation of the build, and runs of it."""

import json
import os
import re
import resource
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

LAYERS = "VK_LAYER_FENCEWATCH_validation:VK_LAYER_FENCEWATCH_emulation"
UUIDS = {"VK_FENCEWATCH_EMULATION_DEVICE_UUID": "11" * 16,
         "VK_FENCEWATCH_EMULATION_DRIVER_UUID": "22" * 16}
STAGE = Path(tempfile.mkdtemp(prefix="fencewatch-test-"))


def installed(option):
    return STAGE / Path(os.environ["PREFIX"], os.environ[option]).relative_to("/")


def install():
    unittest.addModuleCleanup(shutil.rmtree, STAGE)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    subprocess.run([os.environ["MESON"], "install", "-C", os.environ["BUILD_ROOT"], "--no-rebuild",
                    "--quiet", "--destdir", STAGE], check=True)


def read_lines(path):
    return [json.loads(line) for line in path.read_text("utf-8").splitlines()]


class CompatibilityTest(unittest.TestCase):
    """Each test has a folder of its own, in which ./program is the one that this variable names."""
    PROGRAM = "PROGRAM"

    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(dir=STAGE))
        (self.folder / "program").symlink_to(os.environ[self.PROGRAM])
        self.variables = {name: value for name, value in os.environ.items()
                          if not name.startswith(("VK_", "XDG_"))}
        self.variables.update(VK_ICD_FILENAMES=os.environ["LAVAPIPE"], XDG_DATA_HOME=self.folder,
                              XDG_RUNTIME_DIR=self.folder, MESA_SHADER_CACHE_DISABLE="true",
                              PATH=f"{installed('BINDIR')}:{os.environ['PATH']}")
        self.without_launcher = {
            "VK_ADD_LAYER_PATH": installed("DATADIR") / "vulkan/explicit_layer.d",
            "VK_INSTANCE_LAYERS": LAYERS}

    def execute(self, *command, stdin=subprocess.DEVNULL, **variables):
        return subprocess.run(command, cwd=self.folder, env={**self.variables, **variables},
                              stdin=stdin, capture_output=True, encoding="utf-8", timeout=250)

    def assert_rules_kept(self, path):
        rules = [line.split() for line in path.read_text().splitlines()]
        self.assertGreater(len(rules), 100)
        for column in (0, 2):
            output = self.execute("fencewatch", "explain", *(rule[column] for rule in rules))
            found = re.findall(r"^(\S+) \((\w+), (0x\w+)\)$", output.stdout, re.MULTILINE)
            self.assertEqual(list(map(list, found)), rules, output.stderr)

    def outcome(self, words):
        for name in ("out.xml", "out.jsonl"):
            (self.folder / name).unlink(missing_ok=True)
        done = self.execute("fencewatch", *words)
        outcome = {"words": words, "status": done.returncode}
        if totals := re.search(r"^fencewatch: (passed|FAILED): .*", done.stderr, re.MULTILINE):
            outcome["totals"] = totals[0]
        if (self.folder / "out.xml").exists():
            cases = ElementTree.parse(self.folder / "out.xml").findall("testsuite/testcase")
            outcome["junit"] = [[case.get("classname"), case.get("name"),
                                 *(child.tag for child in case)] for case in cases]
        if (self.folder / "out.jsonl").exists():
            outcome["json"] = [report["id"] for report in read_lines(self.folder / "out.jsonl")]
        return outcome
