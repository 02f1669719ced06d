"""The layers export the loader's entry points alone, and they and the launcher need nothing but the
system."""

import os
import re
import subprocess
import unittest

LIBRARIES = os.environ["LIBRARIES"].splitlines()
ENTRY_POINTS = {"vkNegotiateLoaderLayerInterfaceVersion", "vkGetInstanceProcAddr",
                "vkGetDeviceProcAddr"}
SYSTEM = (r"(libc|libdl|libpthread|ld-linux[\w-]*)\.so\.\d"
          r"|(?i:(kernel32|advapi32|ntdll|bcrypt|dbghelp|msvcrt|api-ms-win-[\w-]+)\.dll)")


def find(pattern, option, library):
    output = subprocess.check_output(["objdump", option, library], text=True,
                                     env={**os.environ, "LC_ALL": "C"})
    return set(re.findall(pattern, output, re.MULTILINE))


def exports(library):
    if library.endswith(".dll"):
        return find(r"^\t\[ *\d+\] (?:\+base\[ *\d+\] +\w+ )?(\S+)$", "--private-headers", library)
    return find(r"^[0-9a-f]+ (?!.*\*UND\*).* (\S+)$", "--dynamic-syms", library)


class Binaries(unittest.TestCase):
    def test_only_the_entry_points_are_exported_and_undecorated(self):
        for library in LIBRARIES:
            self.assertEqual(exports(library), ENTRY_POINTS, library)

    def test_only_system_libraries_are_needed(self):
        for library in [*LIBRARIES, os.environ["LAUNCHER"]]:
            needed = find(r"(?:NEEDED|DLL Name:) +(\S+)", "--private-headers", library)
            self.assertTrue(needed, library)
            self.assertEqual([name for name in needed if not re.fullmatch(SYSTEM, name)], [])

    if LIBRARIES[0].endswith(".so"):
        def test_no_layer_takes_the_lock_that_glibc_leaves_taken_in_a_forked_child(self):
            for library in LIBRARIES:
                self.assertFalse(find(r" dl_iterate_phdr$", "--dynamic-syms", library), library)


if __name__ == "__main__":
    unittest.main()
