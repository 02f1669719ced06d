"""How a program ended: what posix.run() and windows.run() both return."""

from dataclasses import dataclass, field


@dataclass
class Ending:
    status: int  # as a shell would give it
    description: str
    started: bool = True
    by_ctrl_c: bool = False
    cut_short: bool = False  # the wait for the processes that it started
    still_running: set[int] = field(default_factory=set)  # of the processes that it started
    loader_advice: str = ""  # a reason, particular to the system, why the layer may not load


def exited(status: int) -> Ending:
    return Ending(status, f"the program exited with status {status}")
