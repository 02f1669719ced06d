"""Exit statuses, and finding and stacking the layers."""

import json
import os
import re
import shutil
import unittest
from pathlib import Path

from installed import (DATA, EXPORT, LAUNCHER, MISUSE, STAGE, SUBJECT, LauncherTest, installed,
                       shell)

VALIDATION = "VK_LAYER_FENCEWATCH_validation"
EMULATION = "VK_LAYER_FENCEWATCH_emulation"
KHRONOS = "VK_LAYER_KHRONOS_validation"
MANIFEST = "VkLayer_fencewatch_validation.json"


class Status(LauncherTest):
    def test_a_clean_run(self):
        self.assertEqual(self.exits(0, "--", SUBJECT),
                         "fencewatch: passed: 0 errors and 0 warnings in 1 process\n")

    def test_an_error_is_summed_up_by_rule(self):
        output = self.exits(110, "--emulate", SUBJECT, "misuse", "export", "misuse")
        self.assertIn("FAILED: 3 errors", output)
        self.assertIn(f"error: {MISUSE}, 2 times", output)
        self.assertIn(f"error: {EXPORT}, 1 time", output)

    def test_an_expected_error(self):
        output = self.exits(0, "--emulate", "--expect", "01454", "--", SUBJECT, "export")
        self.assertTrue(output.endswith(f"  expected: {EXPORT}, 1 time\n"), output)

    def test_another_error_beside_the_expected_one(self):
        self.exits(110, "--emulate", "--expect", EXPORT, "--", SUBJECT, "export", "misuse")

    def test_one_of_two_expected_errors_is_missing(self):
        output = self.exits(111, "--expect", MISUSE, "--expect", EXPORT, "--", SUBJECT, "misuse")
        self.assertIn("missing: " + EXPORT, output)

    def test_a_warning_passes(self):
        self.variables["VK_FENCEWATCH_VALIDATION_BACKTRACES"] = "perhaps"
        self.assertIn("warning: WARNING-Fencewatch-settings", self.exits(0, "--", SUBJECT))

    def test_the_programs_own_failure_comes_after_the_reports(self):
        self.exits(7, *shell('"$SUBJECT"; exit 7'))
        self.exits(7, "--expect", MISUSE, *shell('"$SUBJECT" misuse; exit 7'))
        self.exits(110, *shell('"$SUBJECT" misuse; exit 7'))

    def test_a_report_survives_the_crash_that_follows(self):
        self.assertIn("killed by signal 6", self.exits(110, "--", SUBJECT, "misuse", "abort"))
        self.exits(134, "--", SUBJECT, "abort")

    def test_the_layer_never_loaded(self):
        self.assertIn("never loaded", self.exits(112, "--", "true"))
        self.exits(112, "--expect", MISUSE, "--", "env", "-u", "VK_INSTANCE_LAYERS", SUBJECT)
        self.exits(1, "--", "false")

    def test_settings_cannot_hide_or_cap_the_count(self):
        (self.folder / "vk_layer_settings.txt").write_text(
            "fencewatch_validation.debug_action = ignore\n"
            "fencewatch_validation.report_flags = info\n"
            "fencewatch_validation.duplicate_message_limit = 1\n")
        self.assertIn("12 times", self.exits(110, "--", SUBJECT, *["misuse"] * 12))

    def test_a_filtered_message_is_silenced(self):
        self.variables["VK_FENCEWATCH_VALIDATION_MESSAGE_ID_FILTER"] = MISUSE
        self.exits(0, "--", SUBJECT, "misuse")

    def test_a_program_that_cannot_run(self):
        self.assertIn("cannot run game: No such file", self.exits(127, "--", "game"))
        (self.folder / "game").touch()
        self.assertIn("did you mean ./game?", self.exits(127, "--", "game"))
        self.assertIn("Permission denied", self.exits(126, "--", "./game"))


class CommandLine(LauncherTest):
    def test_help_and_version(self):
        self.assertIn("112  the layer never loaded", self.exits(0, "--help"))
        self.assertIn("usage:", self.exits(0, "explain", "--help"))
        self.assertEqual(self.exits(0, "--version"), f"fencewatch {os.environ['VERSION']}\n")

    def test_mistakes(self):
        for words in ([], ["--"], ["--", ""], ["--emul", "true"], ["--wait", "nan", "true"],
                      ["--json", "a", "--junit", "./a", "true"], ["--json"],
                      ["--json", "--emulate", "true"], ["--trace", "a", "--json", "a", "true"],
                      ["--timeout", "-1", "true"], ["--timeout", "5s", "true"],
                      ["--wait=", "true"]):
            self.assertIn("usage:", self.exits(2, *words))

    def test_a_value_may_follow_an_equals_sign(self):
        self.exits(0, f"--expect={MISUSE}", "--wait=0.5", "--json=-a", SUBJECT, "misuse")
        self.assertIn(MISUSE, (self.folder / "-a").read_text())

    def test_the_manuals_have_every_option_and_status_of_the_help(self):
        names = re.findall(r"^  (?:-h, )?(--\w+)|^ +(\d+)  ", self.exits(0, "--help"), re.MULTILINE)
        self.assertGreater(len(names), 15)
        for manual in (next(STAGE.rglob("man1/fencewatch.1")),
                       Path(__file__).parents[2] / "docs/launcher.md"):
            words = re.findall(r"[-\w]+", manual.read_text("utf-8").replace("\\-", "-"))
            self.assertEqual({option or status for option, status in names} - set(words), set())

    def test_a_mistyped_expectation_costs_no_run(self):
        output = self.exits(2, "--expect", EXPORT.replace("Fd", "FD_"), *shell("touch ran"))
        self.assertIn(EXPORT, output)
        self.assertIn("exactly one rule", self.exits(2, "--expect", "vkQueueSubmit", "--", "true"))
        self.assertFalse((self.folder / "ran").exists())

    def test_the_programs_arguments_are_its_own(self):
        output = self.exits(112, "--", "printf", "<%s>", "--help", "--", "a b", "", "explain")
        self.assertIn("<--help><--><a b><><explain>", output)


class Colour(LauncherTest):
    def on_screen(self, status, *words):
        screen, terminal = os.openpty()
        self.finish(status, self.start(*words, stdout=terminal, stderr=terminal))
        os.write(terminal, b"$")
        with open(screen, "rb", buffering=0) as shown, open(terminal, "wb"):
            return b"".join(iter(lambda: shown.read(1), b"$")).decode()

    def setUp(self):
        super().setUp()
        self.variables.update(TERM="xterm", NO_COLOR="")

    def test_on_a_terminal(self):
        self.assertIn("\x1b[1;32mpassed\x1b[0m", self.on_screen(0, SUBJECT))
        self.assertIn("\x1b[1;31mFAILED\x1b[0m", self.on_screen(112, "true"))
        self.assertIn("\x1b[1mFix:\r\n\x1b[0m", self.on_screen(0, "explain", "01454"))

    def test_nowhere_else(self):
        self.assertNotIn("\x1b", self.exits(112, "true"))
        for change in ({"NO_COLOR": "1"}, {"NO_COLOR": "", "TERM": "dumb"}):
            self.variables.update(change)
            self.assertIn("fencewatch: FAILED: 0 errors", self.on_screen(112, "true"))


class Layers(LauncherTest):
    def layers(self, *options):
        lines = self.exits(0, *options, "--", SUBJECT, "layers").splitlines()
        return [name for name in dict.fromkeys(lines) if name in (VALIDATION, EMULATION, KHRONOS)]

    def test_emulation_only_on_request(self):
        self.assertEqual(self.layers(), [VALIDATION])
        self.variables["VK_INSTANCE_LAYERS"] = f"{EMULATION}:{VALIDATION}"
        self.assertIn(EMULATION, self.layers())
        self.exits(110, "--", SUBJECT, "export")

    def test_the_users_layers_stay(self):
        for name, value in [("VK_INSTANCE_LAYERS", KHRONOS),
                            ("VK_LOADER_LAYERS_ENABLE", "*KHRONOS*")]:
            self.variables[name] = value
            self.assertIn(KHRONOS, self.layers("--emulate"))
            del self.variables[name]

    def test_the_users_paths_and_driver_stay(self):
        self.variables.update(VK_ADD_LAYER_PATH="/added", XDG_DATA_DIRS="/data")
        output = self.exits(112, *shell(
            'echo "$VK_ADD_LAYER_PATH $XDG_DATA_DIRS $VK_ICD_FILENAMES"'))
        self.assertRegex(output, f":/added /data:.* {os.environ['LAVAPIPE']}")

    def test_the_users_locale_stays(self):
        self.variables = {name: value for name, value in self.variables.items()
                          if not name.startswith(("LC_", "LANG"))}
        show = shell('echo "[${LC_CTYPE-unset}]"')
        self.assertIn("[unset]", self.exits(112, *show))
        self.variables["LC_CTYPE"] = "C"
        self.assertIn("[C]", self.exits(112, *show))

    def test_variables_that_would_hide_the_layers(self):
        for name, value in [("VK_LAYER_PATH", "/nowhere"), ("VK_LAYER_PATH", ""),
                            ("VK_LOADER_LAYERS_DISABLE", "~all~")]:
            self.variables[name] = value
            self.exits(0, "--emulate", "--expect", EXPORT, "--", SUBJECT, "export")
            del self.variables[name]

    def test_another_installation_does_not_take_over(self):
        other = self.folder / "vulkan/explicit_layer.d"
        other.mkdir(parents=True)
        for path in (DATA / "vulkan/explicit_layer.d").iterdir():
            manifest = json.loads(path.read_text())
            manifest["layer"]["description"] = "the other"
            [library] = STAGE.rglob(os.path.basename(manifest["layer"]["library_path"]))
            manifest["layer"]["library_path"] = shutil.copy(library, other / (library.name + ".2"))
            (other / path.name).write_text(json.dumps(manifest, default=str))
        self.variables["LD_DEBUG"] = "files"
        for name in ("XDG_DATA_HOME", "VK_ADD_LAYER_PATH", "VK_LAYER_PATH"):
            self.variables[name] = str(self.folder if name == "XDG_DATA_HOME" else other)
            output = self.exits(0, "--emulate", "--expect", EXPORT, "--", SUBJECT, "export")
            self.assertIn(f"calling init: {STAGE}", output)
            self.assertNotIn(f"calling init: {other}", output)


class Location(LauncherTest):
    def test_a_link_to_the_launcher(self):
        self.launcher = self.folder / "link"
        self.launcher.symlink_to(LAUNCHER)
        self.exits(110, "--", SUBJECT, "misuse")

    def test_a_copy_of_the_launcher_alone(self):
        self.launcher = shutil.copy(LAUNCHER, self.folder)
        self.assertIn("Move the whole installation", self.exits(125, "--", SUBJECT))

    def test_a_moved_prefix_and_then_a_damaged_one(self):
        moved = shutil.copytree(STAGE, self.folder / "a:b")
        self.launcher = installed("BINDIR", moved) / "fencewatch"
        self.exits(110, "--emulate", "--", SUBJECT, "export")
        next(moved.rglob("*validation.so")).unlink()
        self.assertIn("installation is damaged", self.exits(125, "--", SUBJECT))

    def test_an_edited_manifest(self):
        moved = shutil.copytree(STAGE, self.folder / 'a "b\\c')
        self.launcher = installed("BINDIR", moved) / "fencewatch"
        path = installed("DATADIR", moved) / "vulkan/explicit_layer.d" / MANIFEST
        manifest = json.loads(path.read_text())
        library = next(moved.rglob("*validation.so")).rename(self.folder / "é \U0001f600.so")
        manifest["layer"]["library_path"] = str(library)
        path.write_text(json.dumps(manifest))
        self.exits(110, "--emulate", "--", SUBJECT, "export")
        for text in ("", '{"library_path": 5}', '{"library_path": "a\\'):
            path.write_text(text)
            self.assertIn("has no library_path", self.exits(125, "--", SUBJECT))

    def test_a_temporary_folder_that_does_not_exist(self):
        self.variables.update(TMPDIR="/nowhere", TEMP=self.variables["TMPDIR"])
        self.exits(0, "--", SUBJECT)

    def test_the_manifests_need_no_launcher(self):
        self.launcher = SUBJECT
        self.variables.update(VK_ADD_LAYER_PATH=str(DATA / "vulkan/explicit_layer.d"),
                              VK_INSTANCE_LAYERS=f"{VALIDATION}:{EMULATION}")
        output = self.exits(0, "misuse", "layers")
        self.assertIn(MISUSE, output)
        self.assertIn(EMULATION, output)

    def test_a_temporary_folder_that_the_loader_cannot_search_matters_only_with_such_a_prefix(self):
        moved = shutil.copytree(STAGE, self.folder / "a:b")
        self.variables["TMPDIR"] = str(moved)
        self.exits(0, "--", SUBJECT)
        self.launcher = installed("BINDIR", moved) / "fencewatch"
        self.assertIn("Move the installation", self.exits(125, "--", SUBJECT))


if __name__ == "__main__":
    unittest.main()
