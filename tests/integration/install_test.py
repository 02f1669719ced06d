"""An installation works outside the checkout, and so do the examples in the docs."""

import os
import re
import shutil
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from support import BUILD, EMULATION, SOURCE, VALIDATION, IsolatedTest, run

LAYER_FOLDER = "share/vulkan/explicit_layer.d"


class Installation(IsolatedTest):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(prefix="fencewatch-test-")
        cls.addClassCleanup(folder.cleanup)
        root = Path(folder.name)
        build = root / "build"
        cls.prefix, cls.odd_prefix = root / "prefix", root / "d\u00e9j\u00e0 vu/100% (new)"

        # With no C++ compiler and no pkg-config file, no test dependency can be found.
        bare = {**os.environ, "CXX": "false", "PKG_CONFIG_LIBDIR": str(root)}
        run("meson", "setup", build, SOURCE, "--prefix", cls.prefix, "-Dtests=false",
            "--buildtype=plain", env=bare)
        run("meson", "install", "-C", build, env=bare)
        run("meson", "configure", build, "--prefix", cls.odd_prefix, env=bare)
        run("meson", "install", "-C", build, env=bare)
        shutil.rmtree(build)

    def assert_layers_load_from(self, prefix):
        # The demo cannot create its device without the emulation layer.
        self.run_isolated(BUILD / "examples/handoff", "fixed",
                          VK_ADD_LAYER_PATH=prefix / LAYER_FOLDER,
                          VK_INSTANCE_LAYERS=f"{VALIDATION}:{EMULATION}")
        self.assert_loaded_and_silent()

    def test_vk_add_layer_path_is_enough(self):
        self.assert_layers_load_from(self.prefix)

    def test_the_prefix_may_have_spaces_and_accents(self):
        self.assert_layers_load_from(self.odd_prefix)

    def test_an_installation_may_be_moved(self):
        moved = self.odd_prefix.rename(self.folder / "moved")
        self.addCleanup(moved.rename, self.odd_prefix)
        self.assert_layers_load_from(moved)

    def run_example(self, script):
        """Saves each code block of the page under the name in its first line, and runs one."""
        page = (SOURCE / "docs/automated-tests.md").read_text("utf-8")
        for block in re.findall(r"^```\w+\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
            name = re.match(r"(?://|#) (\S+)\n", block)[1]
            (self.folder / name).write_text(block, "utf-8")
        return self.run_isolated("sh", "-e", script, PREFIX=self.prefix)

    def test_the_googletest_example(self):
        self.assertIn("[  PASSED  ] 2 tests.", self.run_example("misuse-test.sh"))

    def test_the_ci_recipe(self):
        shutil.copy(BUILD / "examples/handoff", self.folder)
        self.assertIn("01454", self.run_example("ci.sh"))
        results = ElementTree.parse(self.folder / "fences.xml")
        self.assertTrue(results.findall(".//testcase"))
        self.assertEqual(results.findall(".//failure"), [])


if __name__ == "__main__":
    unittest.main()
