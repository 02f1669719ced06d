"""Running a program on Windows, where a job object follows all that it starts."""

import ctypes
import os
import shutil
import signal
import subprocess
import time
from ctypes import c_int64, c_size_t, c_uint32, c_void_p
from typing import Any

from .ending import Ending, exited

JOB_OBJECT_BASIC_PROCESS_ID_LIST = 3
JOB_OBJECT_EXTENDED_LIMIT_INFORMATION = 9
JOB_OBJECT_LIMIT_BREAKAWAY_OK = 0x800
CURRENT_PROCESS = c_void_p(-1)
POLL_SECONDS = 0.05
ELEVATED = ("This process is elevated (run as administrator), so the Vulkan loader ignores "
            "VK_ADD_LAYER_PATH and VK_LAYER_PATH. Run it unelevated, or register the manifests "
            r"under HKLM\SOFTWARE\Khronos\Vulkan\ExplicitLayers.")


class BasicLimits(ctypes.Structure):
    """JOBOBJECT_BASIC_LIMIT_INFORMATION"""
    _fields_ = [("times", c_int64 * 2), ("flags", c_uint32), ("working_set", c_size_t * 2),
                ("processes", c_uint32), ("affinity", c_size_t), ("classes", c_uint32 * 2)]


class Limits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION"""
    _fields_ = [("basic", BasicLimits), ("io", c_int64 * 6), ("memory", c_size_t * 4)]


class ProcessIds(ctypes.Structure):
    """JOBOBJECT_BASIC_PROCESS_ID_LIST"""
    _fields_ = [("assigned", c_uint32), ("listed", c_uint32), ("ids", c_size_t * 4096)]


class Job:
    """Holds the launcher itself, so that no child can start before it is in the job."""

    def __init__(self, kernel32: Any) -> None:
        self.kernel32 = kernel32
        kernel32.CreateJobObjectW.restype = c_void_p
        self.handle = c_void_p(kernel32.CreateJobObjectW(None, None))
        # Without this, a program that asks to leave its job could not start children at all.
        limits = Limits(BasicLimits(flags=JOB_OBJECT_LIMIT_BREAKAWAY_OK))
        kernel32.SetInformationJobObject(self.handle, JOB_OBJECT_EXTENDED_LIMIT_INFORMATION,
                                         ctypes.pointer(limits), ctypes.sizeof(limits))
        self.joined = bool(kernel32.AssignProcessToJobObject(self.handle, CURRENT_PROCESS))

    def others(self) -> set[int]:
        found = ProcessIds()
        if self.joined:
            self.kernel32.QueryInformationJobObject(
                self.handle, JOB_OBJECT_BASIC_PROCESS_ID_LIST, ctypes.pointer(found),
                ctypes.sizeof(found), None)
        return set(found.ids[:found.listed]) - {os.getpid()}


def describe(code: int) -> Ending:
    if code < 2**31:
        return exited(code)
    # Python can only exit with such a code in its signed form.
    return Ending(code - 2**32, f"the program ended with code 0x{code:08X}")


def run(command: list[str], environment: dict[str, str], seconds: float) -> Ending:
    """Raises OSError if the program cannot start."""
    libraries = getattr(ctypes, "windll")
    job = Job(libraries.kernel32)
    # The console sends Ctrl-C and Ctrl-Break to the program too.
    interruptions: list[int] = []
    for number in (signal.SIGINT, getattr(signal, "SIGBREAK")):
        signal.signal(number, lambda received, _: interruptions.append(received))

    program = shutil.which(command[0]) or command[0]  # also finds .bat and .cmd files
    ending = describe(subprocess.call([program, *command[1:]], env=environment, close_fds=False))
    interruptions.clear()
    deadline = time.monotonic() + seconds
    while job.others() and not interruptions and time.monotonic() < deadline:
        time.sleep(POLL_SECONDS)
    ending.cut_short = bool(interruptions)
    ending.still_running = job.others()
    if libraries.shell32.IsUserAnAdmin():
        ending.loader_advice = ELEVATED
    return ending
