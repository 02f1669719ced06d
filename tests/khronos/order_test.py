"""Under the launcher, the Khronos layer gives exactly the errors that it gives alone, and so does
Fencewatch."""

import functools
import itertools
import unittest

from stacks import EMULATION, KHRONOS, SOURCES, VALIDATION, Stack

STACKS = [Stack(loader, khronos) for loader, khronos in itertools.product(SOURCES, SOURCES)]
BY_PROGRAM = f"--layer={KHRONOS}"
FOUND_ERRORS = 110
FENCE_IN_USE = "VUID-vkResetFences-pFences-01123"
POOL_IN_USE = "VUID-vkResetCommandPool-commandPool-00040"
NO_TIMELINES = "VUID-VkSemaphoreTypeCreateInfo-timelineSemaphore-03252"


@functools.cache
def alone(stack, emulate):
    """The emulation stands in for a driver that has external fences."""
    return stack.by_hand([KHRONOS, EMULATION] if emulate else [KHRONOS])


@functools.cache
def ours_alone(emulate):
    return Stack().launched(["--emulate"] if emulate else []).errors("fencewatch")


class UnderTheLauncher(unittest.TestCase):
    def assert_nothing_is_lost(self, stack, run, emulate):
        self.assertEqual(run.status, FOUND_ERRORS, run.output)
        self.assertEqual("chromium" in run.loader, stack.loader == "chromium", run.loader)
        first = run.from_layer("khronos", "missing_wait")
        self.assertEqual([each.id for each in first], [FENCE_IN_USE, POOL_IN_USE])
        self.assertEqual("chromium" in first[0].library, stack.khronos == "chromium")

        theirs, ours = run.errors("khronos"), run.errors("fencewatch")
        # It is not shown a call that could crash it, and our report has the same id.
        self.assertEqual(theirs.pop("null_create_info"), [])
        theirs["null_create_info"] = ours["null_create_info"]
        self.assertEqual(theirs, alone(stack, emulate).errors("khronos"))
        self.assertEqual("missing_wait_shared" in theirs, emulate)
        # The emulation below must not change them either.
        self.assertLessEqual(alone(stack, False).messages.keys(), theirs.keys())
        for scenario, errors in alone(stack, False).errors("khronos").items():
            self.assertEqual(theirs[scenario], errors, scenario)
        # Only the Khronos layer's handles tell an old fence from a new one.
        self.assertEqual(ours, {**ours_alone(emulate), "use_handle_that_was_reused":
                                ["VUID-vkResetFences-pFences-parameter"]})

    def check_every_stack(self, *arguments, **variables):
        for stack, emulate in itertools.product(STACKS, (False, True)):
            with self.subTest(stack=stack, emulate=emulate):
                run = stack.launched(["--emulate"] if emulate else [], *arguments, **variables)
                self.assert_nothing_is_lost(stack, run, emulate)

    def test_enabled_by_the_program(self):
        self.check_every_stack(BY_PROGRAM)

    def test_enabled_by_the_environment(self):
        self.check_every_stack(VK_INSTANCE_LAYERS=KHRONOS)

    def test_enabled_by_the_loaders_filter(self):
        for loader in SOURCES:
            with self.subTest(loader=loader):
                run = Stack(loader).launched(["--emulate"], VK_LOADER_LAYERS_ENABLE="*KHRONOS*")
                self.assert_nothing_is_lost(Stack(loader), run, True)

    def test_a_program_that_lists_our_layers_above_it(self):
        listed = [f"--layer={layer}" for layer in (EMULATION, VALIDATION, KHRONOS)]
        for loader in SOURCES:
            with self.subTest(loader=loader):
                self.assert_nothing_is_lost(Stack(loader), Stack(loader).launched([], *listed),
                                            True)


class OurReports(unittest.TestCase):
    def runs(self, *arguments, options=(), **variables):
        """On every stack, however the Khronos layer is enabled. Each run must fail."""
        for stack, by_program in itertools.product(STACKS, (True, False)):
            run = stack.launched(options, *[BY_PROGRAM] * by_program, *arguments, **variables,
                                 VK_INSTANCE_LAYERS="" if by_program else KHRONOS)
            self.assertEqual(run.status, FOUND_ERRORS, (stack, run.output))
            yield run

    def test_have_the_programs_names_handles_and_call_sites(self):
        for run in self.runs("missing_wait", VK_FENCEWATCH_VALIDATION_BACKTRACES="true"):
            [report] = run.from_layer("fencewatch", "missing_wait")
            self.assertEqual((report.id, report.name, report.handle),
                             (FENCE_IN_USE, "frame", run.named_handle))
            self.assertIn("khronos_subject+0x", run.output)

    def test_come_for_a_call_that_the_khronos_layer_would_keep_back(self):
        for scenario, rule in [("destroy_twice", "VUID-vkDestroyFence-fence-parameter"),
                               ("submit_signaled", "VUID-vkQueueSubmit-fence-00063")]:
            for run in self.runs(scenario):
                self.assertEqual(run.errors("fencewatch")[scenario], [rule])
                self.assertIn(rule, run.errors("khronos")[scenario])

    def test_come_for_shared_work_that_only_the_witness_shows(self):
        """Debian's Khronos layer stalls on this scenario, also when it is alone."""
        for loader in SOURCES:
            run = Stack(loader).launched(["--emulate"], BY_PROGRAM, "reset_running_shared")
            self.assertEqual(run.errors("fencewatch"), {"reset_running_shared": [FENCE_IN_USE]})

    def test_come_for_a_null_pointer_that_would_crash_the_khronos_layer(self):
        for run in self.runs("null_create_info_unstopped"):
            self.assertNotIn("killed", run.output)

    def test_come_where_a_script_of_the_run_enables_the_khronos_layer(self):
        for stack in STACKS:
            script = f'VK_INSTANCE_LAYERS=$VK_INSTANCE_LAYERS:{KHRONOS} "$@"'
            run = stack.launched(["sh", "-c", script], "destroy_twice")
            self.assertEqual(run.status, FOUND_ERRORS, run.output)
            self.assertTrue(run.errors("khronos")["destroy_twice"])

    def test_that_skip_a_call_leave_the_khronos_layer_able_to_follow_its_retry(self):
        for action in ("log", "fail"):
            for run in self.runs("retry_skipped_calls", options=["--emulate"],
                                 VK_FENCEWATCH_VALIDATION_DEBUG_ACTION=action):
                self.assertEqual(len(run.errors("fencewatch")["retry_skipped_calls"]), 2)
                self.assertEqual(run.errors("khronos"), {"retry_skipped_calls": []})

    def test_are_all_that_fails_a_run(self):
        run = Stack().launched([], BY_PROGRAM, "reset_running_commands")
        self.assertEqual(run.errors("khronos"), {"reset_running_commands": [POOL_IN_USE]})
        self.assertEqual(run.status, 0, run.output)

    def test_follow_the_programs_layer_settings(self):
        twice = ["missing_wait", "wait_for_earlier_value"]
        for stack, limit in itertools.product(STACKS, (1, 2)):
            with self.subTest(stack=stack, limit=limit):
                run = stack.launched([], BY_PROGRAM, f"--limit={limit}", *twice)
                self.assertEqual(sum(run.errors("fencewatch").values(), []), [FENCE_IN_USE] * limit)


class ByHand(unittest.TestCase):
    def test_the_order_is_left_alone(self):
        """The layer that is nearer the program has the call skipped, so only it is heard."""
        for loader, (first, second) in itertools.product(
                SOURCES, itertools.permutations((VALIDATION, KHRONOS))):
            with self.subTest(loader=loader, first=first):
                run = Stack(loader).by_hand([first, second], "submit_signaled")
                [message] = run.messages["submit_signaled"]
                self.assertEqual("khronos" in message.library, first == KHRONOS)

    def test_the_khronos_layer_first_is_safe(self):
        for loader in SOURCES:
            with self.subTest(loader=loader):
                run = Stack(loader).by_hand([KHRONOS, VALIDATION, EMULATION], BY_PROGRAM)
                self.assertEqual(run.errors("khronos"),
                                 alone(Stack(loader), True).errors("khronos"))

    def test_the_khronos_layer_below_loses_errors(self):
        """The manual warns of this, and it shows that the tests above can fail."""
        between, last = [VALIDATION, KHRONOS, EMULATION], [EMULATION, KHRONOS]
        for layers, scenario, lost in ((between, "wait_for_either_fence", POOL_IN_USE),
                                       (between, "timeline_without_the_feature", NO_TIMELINES),
                                       (last, "wait_for_an_unrelated_fence", POOL_IN_USE)):
            with self.subTest(layers=layers, scenario=scenario):
                self.assertIn(lost, alone(Stack(), True).errors("khronos")[scenario])
                run = Stack().by_hand(layers, scenario)
                self.assertNotIn(lost, run.errors("khronos")[scenario])


if __name__ == "__main__":
    unittest.main()
