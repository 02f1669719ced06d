"""The recipes of docs/find-your-bug.md, on the demo program."""

import json
import os
import unittest

from support import BUILD, EMULATION, VALIDATION, IsolatedTest, run

PROGRAM = os.environ["HANDOFF"]
LAYERS = {"VK_ADD_LAYER_PATH": BUILD / "json", "VK_INSTANCE_LAYERS": f"{VALIDATION}:{EMULATION}"}


def source_line(site):
    module, offset = site.rsplit("+", 1)
    path, number = run("addr2line", "-e", module, offset).split()[0].rsplit(":", 1)
    with open(path, encoding="utf-8") as source:
        return source.readlines()[int(number) - 1]


class Debugging(IsolatedTest):
    def test_gdb_stops_at_the_mistake(self):
        output = self.run_isolated(
            "gdb", "-nx", "-batch", "-ex", "run", "-ex", "backtrace", "--args", PROGRAM, "mistake",
            VK_FENCEWATCH_VALIDATION_DEBUG_ACTION="VK_DBG_LAYER_ACTION_BREAK", **LAYERS)
        self.assertIn("SIGTRAP", output)
        self.assertRegex(output, r"\bmain \(.*handoff\.c:\d+")

    def test_addr2line_resolves_each_site_to_its_call(self):
        log = self.log.with_name("reports.json")
        self.run_isolated("sh", "-c", '"$0" mistake; true', PROGRAM,
                          VK_FENCEWATCH_VALIDATION_JSON_FILENAME=log,
                          VK_FENCEWATCH_VALIDATION_BACKTRACES="true", **LAYERS)
        report = json.loads(log.read_text("utf-8").splitlines()[0])
        self.assertGreaterEqual(len(report["history"]), 3)
        for event in [report, *report["history"]]:
            self.assertIn(event["call"], source_line(event["site"]))


if __name__ == "__main__":
    unittest.main()
