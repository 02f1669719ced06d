"""Runs each layer by itself on the programs in the README's table, and checks what it says."""

import itertools
import unittest
from pathlib import Path

from stacks import EMULATION, KHRONOS, VALIDATION, Stack

README = Path(__file__).resolve().parents[2] / "README.md"

# For each row, its scenarios and the id that would be right for each. A legal program has none.
ROWS = {
    "resets a fence without waiting for it": {
        "missing_wait": "VUID-vkResetFences-pFences-01123",
        "wait_for_earlier_value": "VUID-vkResetFences-pFences-01123",
        "reset_running_before_shared": "VUID-vkResetFences-pFences-01123"},
    "exports a second sync fd from one submit": {
        "export_sync_fd_twice": "VUID-VkFenceGetFdInfoKHR-handleType-01454"},
    "resets a shared fence whose work is running": {
        "reset_running_shared": "VUID-vkResetFences-pFences-01123"},
    "submits a shared fence that is still signaled": {
        "submit_signaled_shared": "VUID-vkQueueSubmit-fence-00063"},
    "imports a closed fd, or one of another handle type": {
        "import_closed_fd": "UNASSIGNED-VkImportFenceFdInfoKHR-fd-invalid",
        "import_wrong_type": "UNASSIGNED-VkImportFenceFdInfoKHR-fd-invalid"},
    "hangs on a fence that a sync fd export reset": {
        "wait_after_sync_fd_export": "WARNING-Fencewatch-wait-never-ends"},
    "deadlocks its queues on a timeline": {
        "deadlock_on_a_timeline": "WARNING-Fencewatch-deadlock"},
    "imports a timeline's fd into a binary semaphore": {
        "import_timeline_as_binary": "VUID-VkImportSemaphoreFdInfoKHR-handleType-03264"},
    "imports into a shared semaphore that a queue is using": {
        "import_into_busy_semaphore": "VUID-vkImportSemaphoreFdKHR-semaphore-01142"},
    "never closes the fds that it exports": {
        "leak_sync_fds": "WARNING-Fencewatch-handle-leak"},
    "legally exports a payload that it imported": {
        "legal_export_of_imported_payload": None},
    "forgets a wait, but the work has ended and a peer could have seen that": {
        "reset_finished_before_shared": "VUID-vkResetFences-pFences-01123"},
    "uses a destroyed fence whose handle a new one has taken": {
        "use_handle_that_was_reused": "VUID-vkResetFences-pFences-parameter"},
    "signals a semaphore twice, or misuses the rest of Vulkan": {
        "signal_semaphore_twice": "VUID-vkQueueSubmit-pSignalSemaphores-00067",
        "reset_running_commands": "VUID-vkResetCommandPool-commandPool-00040"},
}


def readme_table():
    """The cells of the table that has a column for each layer, by row and then by heading."""
    lines = README.read_text(encoding="utf-8").splitlines()
    start = next(i for i, line in enumerate(lines) if line.startswith("| A program that"))
    heading, _, *rows = ([cell.strip(" *") for cell in line.split("|")[1:-1]]
                         for line in itertools.takewhile(bool, lines[start:]))
    return {row[0]: dict(zip(heading[1:], row[1:])) for row in rows}


def outcome(messages, right_id):
    """In the table's words. It is "missed" only if the layer says nothing at all."""
    if not messages:
        return "missed" if right_id else "silent"
    return next((each.severity for each in messages if each.id == right_id),
                f"false {messages[0].severity}")


class Readme(unittest.TestCase):
    def check_column(self, heading, layer):
        table = readme_table()
        self.assertEqual(list(table), list(ROWS))
        run = Stack().by_hand([layer, EMULATION], *itertools.chain(*ROWS.values()),
                              VK_FENCEWATCH_VALIDATION_HANG_WARNING_MS="1")
        for row, scenarios in ROWS.items():
            for scenario, right_id in scenarios.items():
                with self.subTest(scenario=scenario):
                    messages = run.messages[scenario]
                    self.assertEqual(outcome(messages, right_id), table[row][heading], messages)

    def test_fencewatch(self):
        self.check_column("Fencewatch", VALIDATION)

    def test_the_current_khronos_layer(self):
        self.check_column("Khronos layer", KHRONOS)


if __name__ == "__main__":
    unittest.main()
