"""Real programs get no report, wherever the layer is in the stack."""

import re
import unittest

from support import BUILD, EMULATION, VALIDATION, IsolatedTest

KHRONOS = "VK_LAYER_KHRONOS_validation"
MANIFESTS = {
    VALIDATION: BUILD / "json/VkLayer_fencewatch_validation.json",
    EMULATION: BUILD / "json/VkLayer_fencewatch_emulation.json",
    KHRONOS: "/usr/share/vulkan/explicit_layer.d/VkLayer_khronos_validation.json",
}


class Stacks:
    def run_under(self, *layers):
        # Older loaders stack layers in the order of their manifests, newer ones as they are named.
        output = self.run_isolated(
            *self.command, VK_LOADER_DEBUG="layer", VK_INSTANCE_LAYERS=":".join(layers),
            VK_LAYER_PATH=":".join(str(MANIFESTS[layer]) for layer in layers),
            VK_FENCEWATCH_VALIDATION_STALL_NOTICE_MS="120000")  # a slow frame is no fault
        stack = re.search(r"vkCreateDevice layer callstack(.*?)<Device>", output, re.DOTALL)[1]
        self.assertEqual(tuple(re.findall(r"VK_LAYER_(?:FENCEWATCH|KHRONOS)_\w+", stack)), layers)
        self.assertEqual(re.findall(r".*(?:VUID-|UNASSIGNED-|Validation Error).*", output), [])
        self.assert_loaded_and_silent()

    def test_with_emulation(self):
        self.run_under(VALIDATION, EMULATION)

    def test_above_the_khronos_layer_with_emulation(self):
        self.run_under(VALIDATION, KHRONOS, EMULATION)

    def test_below_the_khronos_layer_with_emulation(self):
        self.run_under(KHRONOS, VALIDATION, EMULATION)

    def test_with_the_khronos_layer_below_emulation(self):
        self.run_under(VALIDATION, EMULATION, KHRONOS)


class StacksWithoutEmulation(Stacks):
    def test_alone(self):
        self.run_under(VALIDATION)

    def test_above_the_khronos_layer(self):
        self.run_under(VALIDATION, KHRONOS)

    def test_below_the_khronos_layer(self):
        self.run_under(KHRONOS, VALIDATION)


class Vkcube(StacksWithoutEmulation, IsolatedTest):
    command = ["xvfb-run", "--auto-servernum", "--server-args=-noreset -screen 0 640x640x24",
               "vkcube", "--c", "60"]


class Vulkaninfo(StacksWithoutEmulation, IsolatedTest):
    command = [*Vkcube.command[:3], "vulkaninfo"]


class FixedDemo(Stacks, IsolatedTest):
    command = [BUILD / "examples/handoff", "fixed"]


if __name__ == "__main__":
    unittest.main()
