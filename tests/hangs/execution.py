"""Decides where the threads of a two-process program stop, by running a model of it."""

from collections import Counter, defaultdict, deque
from dataclasses import dataclass, field

BLOCKING = ("vkWaitForFences", "vkWaitSemaphores", "vkQueueWaitIdle")
NO_FENCE = 0


@dataclass
class Command:
    """A line for subject.c. Objects are numbers, and each device's handle of a payload has the
    same one. A use is such a number and a value, which is 1 for a binary semaphore."""

    name: str
    words: tuple = ()
    waits: list = field(default_factory=list)
    signals: list = field(default_factory=list)
    fence: int = NO_FENCE

    def __str__(self):
        def counted(uses):
            return [len(uses), *(number for use in uses for number in use)]

        words = {"submit": [*counted(self.waits), *counted(self.signals), self.fence],
                 "vkSignalSemaphore": counted(self.signals),
                 "vkWaitSemaphores": counted(self.waits),
                 "vkWaitForFences": [self.fence]}.get(self.name, self.words)
        return " ".join(map(str, [self.name, *words]))


class Execution:
    """The state in which nothing more can happen. No command takes anything from another thread,
    so every schedule ends in it."""

    def __init__(self, threads):
        self.threads = threads
        self.places = [0] * len(threads)
        self.queues = [deque() for _ in threads]
        self.values = defaultdict(int)
        self.fds_under_way = Counter()
        self.run()

    def command_of(self, thread):
        """The one at which it stands, or None if it has ended."""
        commands = self.threads[thread]
        return commands[self.places[thread]] if self.places[thread] < len(commands) else None

    def blocked(self):
        """The threads that are in a Vulkan call, each with that call's name."""
        commands = enumerate(map(self.command_of, range(len(self.threads))))
        return {thread: command.name for thread, command in commands
                if command and command.name in BLOCKING}

    def are_met(self, waits):
        return all(self.values[payload] >= value for payload, value in waits)

    def have_all_met(self, thread):
        def meetings(commands):
            return sum(command.name == "meet" for command in commands)

        arrivals = [meetings(commands[:place + 1])
                    for commands, place in zip(self.threads, self.places)]
        return min(arrivals) >= arrivals[thread]

    def try_command(self, thread, command):
        if command.name == "submit":
            self.queues[thread].append(command)
        elif command.name == "vkSignalSemaphore":
            self.values.update(command.signals)
        elif command.name == "export":
            self.fds_under_way[thread, command.words[-1]] += 1
        elif command.name == "import":
            if not self.fds_under_way[command.words[-1], thread]:
                return False
            self.fds_under_way[command.words[-1], thread] -= 1
        elif command.name == "meet":
            return self.have_all_met(thread)
        elif command.name == "vkWaitSemaphores":
            return self.are_met(command.waits)
        elif command.name == "vkWaitForFences":
            return self.are_met([(command.fence, 1)])
        elif command.name == "vkQueueWaitIdle":
            return not self.queues[thread]
        return command.name not in ("sleep", "quit")

    def run(self):
        moved = True
        while moved:
            moved = False
            for thread, queue in enumerate(self.queues):
                while (command := self.command_of(thread)) and self.try_command(thread, command):
                    self.places[thread] += 1
                    moved = True
                while queue and self.are_met(queue[0].waits):
                    batch = queue.popleft()
                    self.values.update([*batch.signals, (batch.fence, 1)])
                    moved = True

    def signal_all_that_is_legal(self, timelines):
        """The host may signal any value that is below every pending signal of its timeline."""
        before = None
        while before != self.values:
            before = self.values.copy()
            for timeline in timelines:
                pending = [value for queue in self.queues for batch in queue
                           for payload, value in batch.signals if payload == timeline]
                self.values[timeline] = min(pending, default=1000) - 1
                self.run()
