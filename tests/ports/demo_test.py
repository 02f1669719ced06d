"""The demo under the launcher, in the builds that scripts/test-ports has made."""

import json
import os
import re
import shlex
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

PORTS, PREFIXES = Path(os.environ["PORTS"]), Path(os.environ["PREFIXES"])
EXPORT = "VUID-VkFenceGetFdInfoKHR-handleType-01454"
NEVER_ENDS = "WARNING-Fencewatch-wait-never-ends"
LONGEST_RUN = 300
CHROMIUM = Path("/usr/lib/chromium")


def lavapipe(root=Path("/")):
    return ":".join(map(str, root.glob("usr/share/vulkan/icd.d/lvp_icd*.json")))


def native(build, **variables):
    """A bash command that runs that build's demo, under the name in $0."""
    settings = {"VK_DRIVER_FILES": lavapipe(), **variables}
    exports = shlex.join(f"{name}={value}" for name, value in settings.items())
    return f'export {exports}; exec -a "$0" {shlex.quote(str(PORTS / build / "handoff"))} "$@"'


def qemu(machine, architecture):
    return [f"qemu-{machine}", "-L", str(PORTS / f"root-{architecture}")]


def emulated(build, machine, architecture):
    drivers = shlex.quote(lavapipe(PORTS / f"root-{architecture}"))
    return (f'VK_DRIVER_FILES={drivers} exec {shlex.join(qemu(machine, architecture))} -0 "$0" '
            f'{shlex.quote(str(PORTS / build / "handoff"))} "$@"')


class Runs(unittest.TestCase):
    launcher = client = compositor = None

    def setUp(self):
        folder = tempfile.TemporaryDirectory(dir=PREFIXES)
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.variables = {"PATH": os.environ["PATH"], "HOME": folder.name, "TMPDIR": folder.name,
                          "XDG_RUNTIME_DIR": folder.name, "MESA_SHADER_CACHE_DISABLE": "true"}

    def start(self, *words):
        self.variables["STARTER"] = (f"if [[ $0 != compositor ]]; then {self.client}; "
                                     f"else {self.compositor or self.client}; fi")
        process = subprocess.Popen([*self.launcher, "--emulate", *words], cwd=self.folder,
                                   env=self.variables, text=True, stdout=subprocess.PIPE,
                                   stderr=subprocess.STDOUT)
        self.addCleanup(process.terminate)
        return process

    def finish(self, status, process):
        output = process.communicate(timeout=LONGEST_RUN)[0]
        self.assertEqual(process.returncode, status, output)
        return output

    def demo(self, status, mode, *options):
        return self.finish(status, self.start(*options, PORTS / "starter", mode))

    def stop_when_stuck(self, mode, sign):
        """Ends the run once the launcher's log has that, however slow the machine is."""
        process = self.start(PORTS / "starter", mode)
        deadline = time.monotonic() + LONGEST_RUN
        while process.poll() is None and time.monotonic() < deadline and not any(
                sign in log.read_bytes() for log in self.folder.glob("*/fencewatch-log-*")):
            time.sleep(0.1)
        process.terminate()
        return self.finish(128 + 15, process)


class Demo:
    def test_the_mistake(self):
        self.variables["VK_FENCEWATCH_VALIDATION_BACKTRACES"] = "true"
        output = self.demo(110, "mistake", "--json", "reports")
        self.assertIn(f"1 error and 0 warnings in 2 processes\n  error: {EXPORT}", output)
        [report] = map(json.loads, (self.folder / "reports").read_text().splitlines())
        self.assertEqual(report["objects"][0]["name"], "frame 1")
        program, _, offset = report["site"].rpartition("+")
        function = subprocess.check_output(["addr2line", "-f", "-e", program, offset], text=True)
        self.assertEqual(function.split()[0], "export_sync_fd")

    def test_the_hang(self):
        output = self.stop_when_stuck("hang", NEVER_ENDS.encode())
        self.assertRegex(output, r'was waiting.*\n.*"frame 1", in vkWaitForFences')
        self.assertIn("which reset the fence", output)

    def test_the_deadlock(self):
        self.variables["VK_FENCEWATCH_VALIDATION_STALL_NOTICE_MS"] = "1000"
        output = self.stop_when_stuck("deadlock", b"INFO-Fencewatch-wait-stalled")
        self.assertIn("2 processes are deadlocked", output)

    def test_the_fix(self):
        output = self.demo(0, "fixed", "--trace", "trace.json")
        self.assertIn("passed: 0 errors and 0 warnings in 2 processes", output)
        arrows = {}
        for event in json.loads((self.folder / "trace.json").read_text()):
            if event["ph"] in "sf":
                arrows.setdefault(event["id"], set()).add(event["pid"])
        # In each of three frames, from the export and from the submit.
        self.assertEqual(sum(len(processes) == 2 for processes in arrows.values()), 6)


class Aarch64(Demo, Runs):
    launcher = [*qemu("aarch64", "arm64"), PREFIXES / "aarch64/bin/fencewatch"]
    client = emulated("aarch64", "aarch64", "arm64")


class I686(Demo, Runs):
    launcher = [*qemu("i386", "i386"), PREFIXES / "i686/bin/fencewatch"]
    client = emulated("i686", "i386", "i386")


class Headers(Demo, Runs):
    launcher = [PREFIXES / "headers/bin/fencewatch"]
    client = native("headers")


class Musl(Demo, Runs):
    launcher = [PREFIXES / "musl/bin/fencewatch"]
    client = native("musl", VK_DRIVER_FILES=CHROMIUM / "vk_swiftshader_icd.json")

    def test_the_layers_need_only_musl(self):
        libraries = list((PREFIXES / "musl").rglob("*.so"))
        self.assertEqual(len(libraries), 2)
        for library in libraries:
            subprocess.run([*Path("/lib").glob("ld-musl-*.so.1"), "--list", library], check=True,
                           stdout=subprocess.DEVNULL)

    def test_an_error_of_the_system_is_put_into_words(self):
        self.variables["VK_FENCEWATCH_VALIDATION_LOG_FILENAME"] = "/no/such"
        self.assertIn('"/no/such": No such file or directory', self.demo(0, "fixed"))


WIDE, NARROW = native("native"), emulated("beside", "i386", "i386")


class WideClient(Demo, Runs):
    launcher, client, compositor = [PREFIXES / "both/bin/fencewatch"], WIDE, NARROW


class NarrowClient(Demo, Runs):
    launcher, client, compositor = [PREFIXES / "both/bin/fencewatch"], NARROW, WIDE


class OnePrefix(Runs):
    launcher, client = [PREFIXES / "both/bin/fencewatch"], NARROW

    def run_parent(self, status, parent=WIDE):
        """A 64-bit run that is clean, and then starts a 32-bit child that is not."""
        script = f'STARTER={shlex.quote(parent)} "$0" fixed && "$0" mistake'
        return self.finish(status, self.start("bash", "-c", script, PORTS / "starter"))

    def test_a_32bit_child_fails_a_64bit_run(self):
        self.assertIn("1 error and 0 warnings in 4 processes", self.run_parent(110))

    def test_a_current_loader_and_a_layer_path(self):
        self.variables["VK_LAYER_PATH"] = "/nowhere"
        current = native("native", LD_PRELOAD=CHROMIUM / "libvulkan.so.1")
        self.assertIn("1 error and 0 warnings in 4 processes", self.run_parent(110, current))

    def test_neither_width_needs_the_launcher(self):
        self.variables.update(
            XDG_DATA_DIRS=str(PREFIXES / "both/share"),
            VK_INSTANCE_LAYERS="VK_LAYER_FENCEWATCH_validation:VK_LAYER_FENCEWATCH_emulation")
        for program in (WIDE, NARROW):
            done = subprocess.run([PORTS / "starter", "mistake"], text=True, capture_output=True,
                                  env={**self.variables, "STARTER": program}, timeout=LONGEST_RUN)
            self.assertIn(EXPORT, done.stderr)

    def test_without_the_32bit_layers_the_launcher_names_them(self):
        self.launcher = [PREFIXES / "native/bin/fencewatch"]
        self.assertRegex(self.demo(1, "fixed"), r"need\s+the\s+32-bit\s+layers")

    def test_the_32bit_build_only_adds_files_whichever_is_installed_first(self):
        def files(prefix):
            return {str(path.relative_to(PREFIXES / prefix)): path.read_bytes()
                    for path in (PREFIXES / prefix).rglob("*") if path.is_file()}
        alone, both = files("native"), files("both")
        self.assertTrue(both == files("both-again"))
        self.assertTrue(alone == {name: content for name, content in both.items()
                                  if not re.search(r"_32\.(json|so)$", name)})
        self.assertEqual(len(both) - len(alone), 7)


if __name__ == "__main__":
    unittest.main()
