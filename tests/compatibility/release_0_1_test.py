"""What worked with release 0.1 still works. Do not edit this test, or the folder 0.1, to make a
change pass: users' scripts and files cannot be edited either.

The folder holds what that release really did. Its rules, runs, reports and export record were
captured from an installation of it, running program.c on lavapipe; only the reports' quotations
from the specification are cut. The settings file is one that it accepted, and the GoogleTest
example is from its manual.
"""

import fcntl
import os
import shutil
import socket
import struct
import subprocess
import unittest
from pathlib import Path

from common import STAGE, UUIDS, CompatibilityTest, install, installed, read_lines

STORED = Path(__file__).resolve().parent / "0.1"


def setUpModule():
    install()


class Rules(CompatibilityTest):
    def test_each_keeps_its_id_severity_and_number(self):
        self.assert_rules_kept(STORED / "rules.txt")


class Launcher(CompatibilityTest):
    def test_each_command_line_ends_as_it_did(self):
        runs = read_lines(STORED / "runs.jsonl")
        self.assertEqual({run["status"] for run in runs},
                         {0, 2, 7, 110, 111, 112, 113, 125, 126, 127, 134})
        for run in runs:
            self.assertEqual(self.outcome(run["words"]), run)


class Mistakes(CompatibilityTest):
    """These runs were captured from mistakes_0_1.c, with Debian 12's loader and Khronos layer."""
    PROGRAM = "MISTAKES_0_1"

    def result(self, words, **variables):
        """The status, and for each of Fencewatch's errors its id and whose handle it shows."""
        done = self.execute("fencewatch", "--json", "out.jsonl", *words, **variables)
        (_, own), *heard = [line.split() for line in done.stdout.splitlines()]
        reports = []
        for report in read_lines(self.folder / "out.jsonl"):
            if report["severity"] != "error":
                continue
            [fence] = [item["handle"] for item in report["objects"] if item["type"] == "VkFence"]
            self.assertIn([report["id"], fence], heard)
            reports.append([report["id"], "program's" if fence == own else "driver's"])
        return {"status": done.returncode, "reports": reports, "first_heard": heard[0][0]}

    def assert_results_kept(self, name, count):
        runs = read_lines(STORED / name)
        self.assertEqual(len(runs), count)
        for run in runs:
            with self.subTest(run["words"]):
                self.assertEqual(self.result(run["words"]), run["result"])

    def test_misuse_of_a_shared_fence_with_running_work_is_reported(self):
        self.assert_results_kept("shared_fence_runs.jsonl", 3)

    def test_the_khronos_layer_of_a_program_hides_neither_mistakes_nor_handles(self):
        self.assert_results_kept("khronos_runs.jsonl", 6)

    def test_with_the_khronos_layer_in_the_environment_nothing_more_is_missed(self):
        """That loader put the Khronos layer first, where it hid some mistakes and the program's
        handles. So a run may also give what it gave when the program enabled that layer."""
        self.assertEqual(self.execute("./program", "--khronos", "resubmit").returncode, 0,
                         "the Khronos layer must be installed")
        runs = read_lines(STORED / "khronos_runs.jsonl")
        self.assertEqual(len(runs), 6)
        for run in runs:
            words = [word for word in run["words"] if word != "--khronos"]
            with self.subTest(words):
                self.assertIn(self.result(words, VK_INSTANCE_LAYERS="VK_LAYER_KHRONOS_validation"),
                              [run["result_by_variable"], run["result"]])


class Reports(CompatibilityTest):
    VARYING = {".message", ".objects.handle", ".history.detail", ".process.id", ".thread"}

    def assert_keeps(self, old, new, path=""):
        """Fields may be added, and wording may change."""
        self.assertIs(type(new), type(old), path)
        if isinstance(old, dict):
            for key, value in old.items():
                self.assertIn(key, new, path)
                self.assert_keeps(value, new[key], f"{path}.{key}")
        elif isinstance(old, list):
            self.assertEqual(len(new), len(old), path)
            for pair in zip(old, new):
                self.assert_keeps(*pair, path)
        elif path not in self.VARYING:
            self.assertEqual(new, old, path)

    def test_the_launchers_and_the_layers_own_have_every_field(self):
        self.execute("fencewatch", "--json", "launcher.jsonl", "./program", "misuse", "resubmit",
                     VK_FENCEWATCH_VALIDATION_JSON_FILENAME="layer.jsonl")
        for name in ("launcher.jsonl", "layer.jsonl"):
            self.assert_keeps(read_lines(STORED / "reports.jsonl"), read_lines(self.folder / name))


class Settings(CompatibilityTest):
    def test_the_file_loads_without_a_warning_and_means_the_same(self):
        shutil.copy(STORED / "vk_layer_settings.txt", self.folder)
        done = self.execute("./program", "describe", "resubmit", *["misuse"] * 4,
                            **self.without_launcher)
        self.assertEqual(done.stdout, (STORED / "settings_output.txt").read_text())
        self.assertNotIn("fencewatch", done.stderr.lower())
        reports = read_lines(self.folder / "reports.jsonl")
        self.assertEqual([report["id"] for report in reports],
                         ["VUID-VkFenceCreateInfo-flags-parameter"] * 4)
        self.assertRegex(reports[0]["site"], r"program\+0x[0-9a-f]+$")
        journal = (self.folder / "journal d'été.txt").read_text("utf-8")
        self.assertEqual(journal.count("Fencewatch error: VUID-VkFenceCreateInfo-flags"), 4)


class GoogleTestExample(CompatibilityTest):
    def test_it_builds_and_passes(self):
        for name in ("misuse_test.cpp", "misuse-test.sh"):
            shutil.copy(STORED / f"{name}.txt", self.folder / name)
        done = self.execute("sh", "-e", "misuse-test.sh", PREFIX=installed("PREFIX"),
                            PKG_CONFIG_SYSROOT_DIR=STAGE)
        self.assertIn("[  PASSED  ] 2 tests.", done.stdout, done.stderr)


def checksum(data):
    """XXH32 with seed 0, of at least 16 bytes in whole words."""
    primes = (0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D, 0x27D4EB2F)

    def rotate(value, bits):
        value %= 2**32
        return (value << bits | value >> (32 - bits)) % 2**32

    words = [word for word, in struct.iter_unpack("<I", data)]
    striped = len(words) // 4 * 4
    sums = [primes[0] + primes[1], primes[1], 0, -primes[0]]
    for i, word in enumerate(words[:striped]):
        sums[i % 4] = rotate(sums[i % 4] + word * primes[1], 13) * primes[0]
    state = sum(map(rotate, sums, (1, 7, 12, 18))) + len(data)
    for word in words[striped:]:
        state = rotate(state + word * primes[2], 17) * primes[3]
    for shift, factor in ((15, primes[1]), (13, primes[2]), (16, 1)):
        state %= 2**32
        state = (state ^ state >> shift) * factor % 2**32
    return struct.pack("<I", state)


class ExportRecord(CompatibilityTest):
    """Processes with different releases of the layer share fences with each other."""
    DUPLICATES, INODE, FENCE, PROCESS = slice(24, 32), slice(32, 40), slice(72, 80), slice(80, 88)

    def setUp(self):
        super().setUp()
        self.stored = bytes.fromhex((STORED / "export_record.hex").read_text())
        self.assertEqual(self.stored[:4], checksum(self.stored[4:]))

    def export(self, **variables):
        """An opaque fd, whose exporter lives until the test ends."""
        ours, theirs = socket.socketpair()
        with theirs:
            exporter = subprocess.Popen(
                ["./program", "export"], cwd=self.folder, stdin=theirs,
                env={**self.variables, **self.without_launcher, **UUIDS, **variables})
        self.addCleanup(exporter.wait)
        self.addCleanup(ours.close)
        [fd] = socket.recv_fds(ours, 1, 1)[1]
        self.addCleanup(os.close, fd)
        return fd, exporter.pid

    def inode_of(self, fd):
        status = os.fstat(fd)
        return struct.pack("<Q", (status.st_ino ^ status.st_dev << 40) % 2**64)

    def stand_in_for_the_old_exporter(self, fd):
        """Only the object's inode cannot be as it was, and with it the checksum."""
        record = bytearray(self.stored)
        record[self.INODE] = self.inode_of(fd)
        record[:4] = checksum(record[4:])
        for number in struct.unpack("<2i", record[self.DUPLICATES]):
            self.addCleanup(os.close, os.dup2(fd, number, inheritable=False))
        (self.folder / "fencewatch").mkdir(0o700, exist_ok=True)
        path = self.folder / f"fencewatch/v1-{os.getpid()}-1"
        file = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
        self.addCleanup(os.close, file)
        fcntl.lockf(file, fcntl.LOCK_EX)
        os.write(file, record)

    def test_one_of_that_release_is_read(self):
        fd, _ = self.export(VK_FENCEWATCH_VALIDATION_SHARE_ACROSS_PROCESSES="false")
        self.stand_in_for_the_old_exporter(fd)
        command = ["fencewatch", "--emulate", "--", "./program", "import"]
        alike = self.execute(*command, stdin=fd, **UUIDS)
        self.assertEqual((alike.returncode, alike.stdout), (0, "vkImportFenceFdKHR: 0\n"))
        other = self.execute(*command, stdin=fd,
                             **{**UUIDS, "VK_FENCEWATCH_EMULATION_DEVICE_UUID": "33" * 16})
        self.assertIn("error: VUID-VkImportFenceFdInfoKHR-fd-01541", other.stderr)
        self.assertIn(f"0x{int.from_bytes(self.stored[self.FENCE], 'little'):x}", other.stderr)

    def test_one_of_today_is_what_that_release_reads(self):
        fd, exporter = self.export()
        [file] = (self.folder / "fencewatch").glob(f"v1-{exporter}-*")
        record = file.read_bytes()[:len(self.stored)]
        self.assertEqual(record[:4], checksum(record[4:]))
        self.assertEqual(record[self.INODE], self.inode_of(fd))
        self.assertEqual(record[self.PROCESS], struct.pack("<Q", exporter))
        for number in struct.unpack("<2i", record[self.DUPLICATES]):
            kept = os.stat(f"/proc/{exporter}/fd/{number}")
            self.assertTrue(os.path.samestat(kept, os.fstat(fd)))
        # The version; the name, handle type and export types; the process's name and the UUIDs.
        for part in (slice(4, 8), slice(48, 72), slice(88, 188)):
            self.assertEqual(record[part], self.stored[part])


if __name__ == "__main__":
    unittest.main()
