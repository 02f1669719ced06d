"""Where the build finds the Vulkan headers and the registry."""

import os
import shutil
import unittest

from support import BUILD, SOURCE, IsolatedTest, run

CORE = "include/vulkan/vulkan_core.h"


class Headers(IsolatedTest):
    def make_copy(self, name, registry="share/vulkan/registry"):
        """The build's headers with a version of their own, which tells them from the system's."""
        root = self.folder / name
        shutil.copytree(BUILD / "scripts/include", root / "include",
                        ignore=shutil.ignore_patterns("spirv", "xxhash.h"))
        with open(root / CORE, "a", encoding="utf-8") as core:
            core.write(f"#define VK_HEADER_VERSION_OF_{name}\n")
        if registry:
            shutil.copytree(os.environ["REGISTRY"], root / registry)
        return root

    def package(self, root):
        (root / "vulkan.pc").write_text(
            f"includedir={root}/include\nName: Vulkan\nDescription: x\nVersion: 1.4\n")
        return str(root)

    def configure(self, *options, **variables):
        inherited = {name: value for name, value in os.environ.items() if name != "VULKAN_SDK"}
        return run("meson", "setup", self.folder / "build", SOURCE, "-Dtests=false", *options,
                   env={**inherited, **variables})

    def assert_takes(self, root, *options, **variables):
        output = self.configure(*options, **variables)
        self.assertRegex(output, f"registry *: {root}/")
        self.assertEqual((self.folder / "build/scripts" / CORE).read_bytes(),
                         (root / CORE).read_bytes())

    def test_pkg_config_comes_before_the_system(self):
        root = self.make_copy("PACKAGE")
        self.assert_takes(root, PKG_CONFIG_PATH=self.package(root))

    def test_the_sdk_comes_before_pkg_config_and_may_be_laid_out_for_windows(self):
        sdk = self.make_copy("SDK")
        (sdk / "include").rename(sdk / "Include")
        output = self.configure(VULKAN_SDK=str(sdk),
                                PKG_CONFIG_PATH=self.package(self.make_copy("PACKAGE")))
        self.assertRegex(output, f"headers *: {sdk}/Include\n *registry *: {sdk}/share")

    def test_the_option_comes_first_and_may_name_a_checkout_of_the_headers(self):
        root = self.make_copy("CHECKOUT", registry="registry")
        self.assert_takes(root, f"-Dvulkan_include={root}/include", VULKAN_SDK="/nowhere")

    def test_the_sdk_is_remembered_and_another_one_is_built_against(self):
        core = self.folder / "build/scripts" / CORE
        sdk = self.make_copy("SDK")
        self.assert_takes(sdk, "--auto-features=enabled", VULKAN_SDK=str(sdk))
        os.utime(core, (1, 1))
        self.assert_takes(sdk, "--reconfigure")
        self.assertEqual(core.stat().st_mtime, 1)

        other = self.make_copy("OTHER")
        os.utime(other / CORE, (1, 1))
        self.assert_takes(other, "--reconfigure", VULKAN_SDK=str(other))
        self.assertGreater(core.stat().st_mtime, 1)
        self.assertNotIn(str(other), self.configure("--reconfigure", VULKAN_SDK=""))

    def test_the_systems_utilities_are_not_mixed_with_another_version(self):
        sdk = self.make_copy("SDK")
        for path in sdk.rglob("*dispatch_table.h"):
            path.unlink()
        with self.assertRaisesRegex(AssertionError, f"utility headers that match those in {sdk}"):
            self.configure(VULKAN_SDK=str(sdk))

    def test_mistakes_are_named(self):
        with self.assertRaisesRegex(AssertionError, "VULKAN_SDK is /nowhere, which has no"):
            self.configure(VULKAN_SDK="/nowhere")
        with self.assertRaisesRegex(AssertionError, "takes absolute paths"):
            self.configure("-Dvulkan_include=include")
        with self.assertRaisesRegex(AssertionError, "vk.xml is not in .* -Dvulkan_registry"):
            self.configure(VULKAN_SDK=str(self.make_copy("SDK", registry=None)))
        with self.assertRaisesRegex(AssertionError, "does not make 32-bit programs"):
            self.configure("-Dbeside_64bit=true")


if __name__ == "__main__":
    unittest.main()
