"""scripts/setup, against stand-ins for the package tools."""

import os
import unittest

from support import SOURCE, IsolatedTest

OLD_UTILS, NEW_UTILS = "vulkan-validationlayers-dev", "vulkan-utility-libraries-dev"
TOOLS = {
    "dpkg-query": 'shift 2; for p; do echo "$MISSING" | grep -qwe "$p" || echo "<installed>"; done',
    "apt-cache": '[ "$2" = "$UNKNOWN" ] || echo "  Candidate: 1.0"',
    "apt-get": 'echo "apt-get $*"',
    "sudo": 'exec "$@"',
}


class Setup(IsolatedTest):
    def set_up(self, purpose, missing, unknown=""):
        for name, body in TOOLS.items():
            (self.folder / name).write_text(f"#!/bin/sh\n{body}\n")
            (self.folder / name).chmod(0o755)
        return self.run_isolated(SOURCE / "scripts/setup", purpose, MISSING=missing,
                                 UNKNOWN=unknown, PATH=f"{self.folder}:{os.environ['PATH']}")

    def test_does_nothing_when_all_is_there(self):
        self.assertEqual(self.set_up("ci", missing=NEW_UTILS), "")

    def test_installs_only_what_the_purpose_lacks(self):
        output = self.set_up("demo", missing="meson libgtest-dev")
        self.assertRegex(output, r"install --no-install-recommends meson\n")

    def test_takes_the_utilities_that_the_release_has(self):
        both = f"{OLD_UTILS} {NEW_UTILS}"
        self.assertRegex(self.set_up("build", both), f"recommends {NEW_UTILS}\n")
        self.assertRegex(self.set_up("build", both, unknown=NEW_UTILS), f"recommends {OLD_UTILS}\n")

    def test_refuses_an_unknown_purpose(self):
        self.assertRaisesRegex(AssertionError, "unknown purpose", self.set_up, "tset", "")


if __name__ == "__main__":
    unittest.main()
