"""--backtraces, on the demo as a user would compile it and on programs that mind a child."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import unittest
from pathlib import Path

from installed import MISUSE, SUBJECT, LauncherTest, shell

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
CALLERS = ["export_sync_fd", "hand_off_frame", "run_client", "main"]
RAW_SITE = r"Called at /.*\+0x[0-9a-f]+\n"


def source_of(file, line):
    return Path(file).read_text(encoding="utf-8").splitlines()[int(line) - 1]


class SourceLinesTest(LauncherTest):
    def setUp(self):
        super().setUp()
        self.tools = self.folder / "tools"
        self.tools.mkdir()

    def offer_only(self, tool, script=None):
        """PATH has just this symbolizer, which notes each of its runs and then runs `script`."""
        path = self.tools / tool
        script = script or f'exec {shutil.which(tool)} "$@"'
        path.write_text(f'#!/bin/sh\necho "$*" >>"{self.tools}/runs"\n{script}\n', encoding="utf-8")
        path.chmod(0o755)
        self.variables["PATH"] = str(self.tools)

    def runs(self):
        runs = self.tools / "runs"
        return runs.read_text(encoding="utf-8").splitlines() if runs.exists() else []

    def demo(self, *flags):
        program = self.folder / "work at (x86) é" / "hand+0x1 off"
        program.parent.mkdir(exist_ok=True)
        subprocess.run(["cc", *flags, "-o", program, *EXAMPLES.glob("*.c"), "-lvulkan"], check=True)
        return program

    def reports(self, *command):
        output = self.exits(110, "--emulate", "--backtraces", "--json", "out", *command)
        return output, list(map(json.loads, (self.folder / "out").read_text().splitlines()))


class Reports(SourceLinesTest):
    def check_demo(self, *flags):
        output, [report] = self.reports(self.demo("-g", *flags), "mistake")
        for event in [report, *report["history"]]:
            self.assertIn(event["call"], source_of(event["file"], event["line"]))
            self.assertIn(f"at {event['file']}:{event['line']} in {event['function']}", output)
            self.assertRegex(event["site"], r"/hand\+0x1 off\+0x[0-9a-f]+$")
        stack = report["stack"]
        self.assertEqual([frame["function"] for frame in stack], CALLERS)
        for callee, caller in zip(stack, stack[1:]):
            self.assertIn(callee["function"], source_of(caller["file"], caller["line"]))
            self.assertIn(f"{caller['file']}:{caller['line']} in {caller['function']}", output)
        return output

    def test_addr2line_gives_each_call_and_the_callers(self):
        self.offer_only("addr2line")
        self.assertIn("\n  from ", self.check_demo("-O0"))
        self.assertEqual(len(self.runs()), 1)

    def test_llvm_addr2line_gives_the_same(self):
        self.offer_only("llvm-addr2line")
        self.check_demo("-O0", "-no-pie")

    def test_an_inlined_wrapper_does_not_hide_its_caller(self):
        self.assertIn(", inlined at ", self.check_demo("-O2", "-fno-optimize-sibling-calls"))

    def check_fallback(self, *command):
        output, reports = self.reports(*command)
        self.assertRegex(output, RAW_SITE)
        self.assertEqual([reports[0][key] for key in ("function", "file", "line")], [None] * 3)
        self.assertEqual(reports[0]["stack"][0]["site"], reports[0]["site"])

    def test_without_debug_information_a_site_is_a_module_and_an_offset(self):
        self.check_fallback(self.demo(), "mistake")
        self.check_fallback(self.demo("-g", "-s"), "mistake")

    def test_so_it_is_without_a_tool(self):
        self.variables["PATH"] = str(self.tools)
        self.check_fallback(SUBJECT, "misuse")

    def test_and_with_a_tool_that_fails_or_talks_nonsense(self):
        for script in ["echo broken >&2; exit 1", "kill -9 $$", r"printf '0x1\n0x2\nf\n:\n\377'"]:
            self.offer_only("addr2line", script)
            self.check_fallback(SUBJECT, "misuse")

    def test_a_tool_in_the_working_directory_is_not_run(self):
        self.offer_only("addr2line")
        self.variables["PATH"] = ":tools"
        self.check_fallback(SUBJECT, "misuse")
        self.assertEqual(self.runs(), [])

    def test_a_tool_that_hangs_is_ended_and_not_asked_again(self):
        sleep = shutil.which("sleep")
        self.offer_only("addr2line", f'echo $$ >"{self.tools}/pid"; exec {sleep} 1000')
        output = self.exits(0, "--expect", MISUSE, "--expect", "01454", "--backtraces", "--emulate",
                            SUBJECT, "profiled", "misuse", "export")
        self.assertEqual(len(re.findall(RAW_SITE, output)), 2)
        self.assertEqual(len(self.runs()), 1)
        self.assertFalse(Path("/proc", (self.tools / "pid").read_text().strip()).exists())

    def test_a_site_is_looked_up_once_and_only_for_a_report(self):
        self.offer_only("addr2line")
        self.exits(0, "--emulate", "--backtraces", self.demo("-g"), "fixed")
        self.assertEqual(self.runs(), [])
        _, reports = self.reports(SUBJECT, "flood")
        self.assertEqual([report["function"] for report in reports], ["use_undefined_flags"] * 3000)
        self.assertEqual(len(self.runs()), 1)


class Host(SourceLinesTest):
    def assert_has_line(self, *actions):
        _, [report] = self.reports(SUBJECT, *actions, "misuse")
        self.assertEqual(report["function"], "use_undefined_flags")

    def test_it_sees_no_child_signal_or_fork(self):
        self.assert_has_line("childless")

    def test_it_may_have_closed_its_standard_streams(self):
        self.assert_has_line("close-stdio")

    def test_it_may_be_down_to_its_last_fd(self):
        self.assert_has_line("one-fd")

    def test_a_report_counts_though_the_process_ends_while_the_tool_runs(self):
        self.offer_only("addr2line",
                        f'cd "{self.tools}"; read -r pid <pid && : >pid; kill -9 $pid')
        output, [report] = self.reports("/bin/sh", "-c",
                                        'echo $$ >tools/pid; exec "$SUBJECT" misuse')
        self.assertEqual(report["id"], MISUSE)
        self.assertIn("signal 9", output)
        self.assertNotIn("never arrived", output)

    def test_without_the_launcher_it_says_first_that_a_report_is_coming(self):
        output = self.exits(113, "--backtraces", "env", "-u", "FENCEWATCH_LAUNCHER_LOG", "-u",
                            "FENCEWATCH_LAUNCHER_LOG_FILE", SUBJECT, "be-seen", "flood")
        self.assertRegex(output, r"^Fencewatch: finding .* vkCreateFence\(\)\nFencewatch error: ")
        self.assertEqual(output.count("finding"), 1)
        self.assertRegex(output, r"Called at .*subject\.c:\d+ in use_undefined_flags")

    def test_the_tool_gets_none_of_its_variables(self):
        self.variables["DEBUGINFOD_URLS"] = "file:///nowhere"
        self.offer_only("addr2line", f'echo "$DEBUGINFOD_URLS" >"{self.tools}/variable"')
        self.reports(SUBJECT, "misuse")
        self.assertEqual((self.tools / "variable").read_text(), "\n")

    def test_in_a_sandbox_it_starts_nothing_and_the_summary_has_the_line(self):
        output, [report] = self.reports(SUBJECT, "no-clone", "misuse")
        self.assertIsNone(report["function"])
        self.assertRegex(output, r"FAILED(.*\n)+ +Called at .*subject\.c:\d+ in use_undefined_fl")


class Library(SourceLinesTest):
    """Four threads make one mistake in a library, after its program has run a line of Python."""

    def run_after(self, command):
        (self.folder / "sub").mkdir()
        for name in ["lib.so", "sub/lib.so"]:
            shutil.copy(os.environ["PLUGIN"], self.folder / name)
        self.offer_only("addr2line")
        script = f"import ctypes, os; plugin = ctypes.CDLL('./lib.so'); {command}; plugin.misuse()"
        return self.reports(sys.executable, "-c", script)

    def test_threads_share_one_search(self):
        _, reports = self.run_after("pass")
        self.assertEqual([report["function"] for report in reports], ["create_bad_fence"] * 4)
        self.assertEqual(len(self.runs()), 1)

    def check_changed(self, command):
        output, reports = self.run_after(command)
        self.assertEqual({report["line"] for report in reports}, {None})
        self.assertIn("in a file that has changed", output.partition("FAILED")[2])
        self.assertNotIn("plugin.c", output)

    def test_one_that_was_rebuilt_gets_no_wrong_line(self):
        self.check_changed("os.rename('sub/lib.so', 'lib.so')")

    def test_nor_one_whose_path_now_leads_to_another(self):
        self.check_changed("os.chdir('sub')")


class Hangs(SourceLinesTest):
    def test_a_deadlock_has_the_lines_of_both_processes(self):
        self.variables.update(VK_FENCEWATCH_VALIDATION_STALL_NOTICE_MS="1000",
                              DEMO=str(self.demo("-g")))
        launcher = self.start("--emulate", "--backtraces", *shell('exec "$DEMO" deadlock'))
        notice = "".join(iter(launcher.stderr.readline, "\n"))
        launcher.terminate()
        summary = self.finish(128 + signal.SIGTERM, launcher)
        submit = r"a submit \(at (.*?):(\d+) in submit\)"
        self.assertRegex(notice, submit)
        places = re.findall(submit, summary)
        self.assertEqual(len(places), 2, summary)
        self.assertIn("vkQueueSubmit", source_of(*places[1]))
        wait = re.search(r"Called at (.*?):(\d+)", summary)
        self.assertIn("vkWaitForFences", source_of(*wait.groups()))


if __name__ == "__main__":
    unittest.main()
