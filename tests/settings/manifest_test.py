"""The manifests, as the loader and Vulkan Configurator read them."""

import json
import os
import unittest
from pathlib import Path

FOLDER = Path(os.environ["MANIFEST_FOLDER"])


def layer(name):
    return json.loads((FOLDER / f"VkLayer_fencewatch_{name}.json").read_text())["layer"]


def settings(name):
    return {setting["key"]: setting for setting in layer(name)["features"]["settings"]}


class Manifests(unittest.TestCase):
    def test_the_library_is_found_from_the_manifest(self):
        for name in ("validation", "emulation"):
            path = layer(name)["library_path"]
            self.assertRegex(path, r"^\.\.\\[^/]*\.dll$|^\.\./[^\\]*\.so$")
            self.assertTrue((FOLDER / path.replace("\\", "/")).is_file())

    def test_emulation_offers_the_extension_of_its_platform(self):
        emulation = layer("emulation")
        suffix = "win32" if emulation["library_path"].endswith(".dll") else "fd"
        extensions = emulation["device_extensions"]
        self.assertEqual([extension["name"] for extension in extensions],
                         [f"VK_KHR_external_{kind}_{suffix}" for kind in ("fence", "semaphore")])
        for extension in extensions:
            self.assertEqual([suffix in name.lower() for name in extension["entrypoints"]],
                             [True] * 2)

    def test_each_default_has_the_type_that_the_configurator_needs(self):
        types = {"BOOL": bool, "INT": int, "FLAGS": list, "LIST": list, "STRING": str,
                 "SAVE_FILE": str, "ENUM": str}
        for setting in [*settings("validation").values(), *settings("emulation").values()]:
            self.assertIs(type(setting["default"]), types[setting["type"]], setting["key"])
            if setting["type"] == "FLAGS":
                self.assertLessEqual(set(setting["default"]), {f["key"] for f in setting["flags"]})
            if setting["type"] == "ENUM":
                self.assertIn(setting["default"], {f["key"] for f in setting["flags"]})

    def test_the_limit_depends_on_its_switch(self):
        limit = settings("validation")["duplicate_message_limit"]
        self.assertEqual(limit["env"], "VK_FENCEWATCH_VALIDATION_DUPLICATE_MESSAGE_LIMIT")
        self.assertEqual(limit["dependence"]["settings"],
                         [{"key": "enable_message_limit", "value": True}])


if __name__ == "__main__":
    unittest.main()
