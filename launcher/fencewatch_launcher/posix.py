"""Running a program on Linux: passing signals on, and waiting for all that it starts."""

import contextlib
import ctypes
import os
import signal
import time
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from .ending import Ending, exited
from .text import say

PR_SET_CHILD_SUBREAPER = 36
SI_KERNEL = 0x80
QUIET_SECONDS = 1.0
STOPPING = {signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGTERM}
PASSED_ON = STOPPING | {signal.SIGUSR1, signal.SIGUSR2, signal.SIGALRM}


def descendants() -> set[int]:
    children = defaultdict(list)
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError, IndexError):
            parent = (process / "stat").read_bytes().rpartition(b")")[2].split()[1]
            children[int(parent)].append(int(process.name))
    found = children.pop(os.getpid(), [])
    for pid in found:
        found += children.pop(pid, [])
    return set(found)


def send(pids: Iterable[int], number: int) -> None:
    for pid in pids:
        with contextlib.suppress(OSError):
            os.kill(pid, number)


def is_from_keyboard(info: signal.struct_siginfo) -> bool:
    """The terminal has sent such a signal to the program too, which must not get it twice."""
    return info.si_code == SI_KERNEL and info.si_signo in (signal.SIGINT, signal.SIGQUIT)


def wait_for_program(program: int, signals: set[int]) -> tuple[int, int]:
    """Returns its wait status, and the last signal passed on that asked it to stop, or 0."""
    stop = 0
    while True:
        pid, wait_status = os.waitpid(-1, os.WNOHANG)
        if pid == program:
            return wait_status, stop
        if pid != 0:
            continue
        info = signal.sigwaitinfo(signals)
        if info.si_signo != signal.SIGCHLD and not is_from_keyboard(info):
            send([program], info.si_signo)
            stop = info.si_signo if info.si_signo in STOPPING else stop


def has_children() -> bool:
    try:
        while os.waitpid(-1, os.WNOHANG)[0] != 0:
            pass
    except ChildProcessError:
        return False
    return True


def wait_for_orphans(seconds: float, signals: set[int]) -> bool:
    """Returns whether a signal cut the wait short."""
    deadline = time.monotonic() + seconds
    announced = stopped = False
    while has_children() and (left := deadline - time.monotonic()) > 0:
        info = signal.sigtimedwait(signals, min(left, QUIET_SECONDS))
        if info is None and not announced and left > QUIET_SECONDS:
            say(f"waiting up to {seconds:g} s for processes that the program left running")
            announced = True
        if info is None or info.si_signo == signal.SIGCHLD:
            continue
        if not is_from_keyboard(info):
            send(descendants(), info.si_signo)
        if info.si_signo in STOPPING:
            deadline = min(deadline, time.monotonic() + QUIET_SECONDS)
            stopped = True
    return stopped


def describe(wait_status: int) -> Ending:
    if not os.WIFSIGNALED(wait_status):
        return exited(os.WEXITSTATUS(wait_status))
    number = os.WTERMSIG(wait_status)
    return Ending(128 + number,
                  f"the program was killed by signal {number} ({signal.strsignal(number)})",
                  by_ctrl_c=number == signal.SIGINT)


def run(command: list[str], environment: dict[str, str], seconds: float) -> Ending:
    """Raises OSError if the program cannot start. Leaves the signals blocked, so that one which
    arrives late cannot cut the results short."""
    # Orphans now become this process's children, however they detach themselves.
    ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    signals: set[int] = {s for s in PASSED_ON if signal.getsignal(s) != signal.SIG_IGN}
    signals.add(signal.SIGCHLD)
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, signals)
    program = os.posix_spawnp(command[0], command, environment, setsigmask=mask,
                              setsigdef=(signal.SIGPIPE, signal.SIGXFSZ))  # which Python ignores

    wait_status, stop = wait_for_program(program, signals)
    if stop:
        send(descendants(), stop)
    ending = describe(wait_status)
    ending.cut_short = wait_for_orphans(seconds, signals)
    ending.still_running = descendants() if has_children() else set()
    return ending


def die_by_ctrl_c() -> None:
    """A shell ends its script or loop only if its child died of the signal."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    signal.raise_signal(signal.SIGINT)
