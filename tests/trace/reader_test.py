"""Traces of the demo, as Chromium's Performance panel reads and draws them."""

import os
import shutil
import unittest

from chromium import Chromium
from support import BUILD, EMULATION, VALIDATION, IsolatedTest

HANDOFF = BUILD / "examples/handoff"


def names(entries, track):
    return [entry["name"] for entry in entries if entry["track"].startswith(track)]


class PerformancePanel(IsolatedTest):
    @classmethod
    def setUpClass(cls):
        cls.chromium = Chromium()
        cls.addClassCleanup(cls.chromium.close)

    def trace(self, *command, **settings):
        variables = {f"VK_FENCEWATCH_VALIDATION_{key.upper()}": value
                     for key, value in {"trace_filename": "trace.json", **settings}.items()}
        self.run_isolated(*command, VK_ADD_LAYER_PATH=BUILD / "json",
                          VK_INSTANCE_LAYERS=f"{VALIDATION}:{EMULATION}", **variables)
        return (self.folder / "trace.json").read_text("utf-8")

    def entry(self, shown, name):
        [entry] = [entry for entry in shown["entries"] if entry["name"] == name]
        return entry

    def test_the_hand_off(self):
        shown = self.chromium.load(self.trace(HANDOFF, "fixed"))
        entries = shown["entries"]
        self.assertCountEqual(shown["processes"], ["handoff", "compositor"])
        self.assertEqual(names(entries, "VkFence frame 2"), ["pending"])
        self.assertEqual(names(entries, "VkQueue graphics")[:2],
                         ["pending: frame 1", "exported: frame 1"])
        self.assertEqual(names(entries, "VkFence client's frame"),
                         ["pending, temporary payload", "signaled, temporary payload"] * 3)
        self.assertEqual([(start["name"], end["name"]) for start, end in shown["arrows"]
                          if start["pid"] != end["pid"]],
                         [("vkQueueSubmit", "vkWaitForFences"),
                          ("vkGetFenceFdKHR", "vkImportFenceFdKHR")] * 3)

    def test_a_report_and_an_odd_name(self):
        program = os.fsencode(self.folder) + b'/"}]<b>\\caf\xc3\xa9\n\xff'
        shutil.copy(HANDOFF, program)
        shown = self.chromium.load(self.trace(program, "mistake"))
        self.assertIn('"}]<b>\\caf\xe9\n\ufffd', shown["processes"])
        marker = self.entry(shown, "error: VUID-VkFenceGetFdInfoKHR-handleType-01454")
        self.assertIn('"frame 1") is unsignaled', marker["args"]["message"])

    def test_a_hang_that_is_killed(self):
        kill_when_warned = """
            "$0" hang &
            until grep -qs 'warning: .*}}' trace.json; do kill -0 $! || exit 1; sleep 0.05; done
            kill -KILL $!"""
        text = self.trace("sh", "-c", kill_when_warned, HANDOFF, hang_warning_ms="600")
        shown = self.chromium.load(text)
        blocked = self.entry(shown, "still in vkWaitForFences")
        self.assertGreater(blocked["milliseconds"], 500)
        self.assertEqual([entry["name"] for entry in shown["entries"]
                          if entry["tid"] == blocked["tid"]].count("vkWaitForFences"), 1)
        self.entry(shown, "warning: WARNING-Fencewatch-wait-never-ends")

    def test_half_an_event_and_the_size_limit(self):
        half = '{"ph":"M","name":"thread_name","pid":1,"tid":2,"args":0 '
        text = self.trace(HANDOFF, "fixed").replace('{"":0 ', half)
        self.assertIn(half, text)
        padded = text.replace("},\n", "}," + " " * 2**20, 1)
        (self.folder / "trace.json").write_text(padded, "utf-8")
        shown = self.chromium.load(self.trace(HANDOFF, "fixed", trace_size_limit_mb="1"))
        self.assertEqual(names(shown["entries"], "VkFence frame 3"), ["pending"])
        self.entry(shown, "Trace ended: size limit")

    def test_the_panel_does_refuse_a_broken_trace(self):
        for text in ['[{"name":"a","ph":"M"},', '[{"name":"a","ph":"M"},{"ph":"M"}]']:
            with self.assertRaises(ValueError):
                self.chromium.load(text)


if __name__ == "__main__":
    unittest.main()
