"""Random programs for two processes, with one planted hang or none.

Commands are drawn in an order in which they could run, and the threads then run freely. The first
four threads at most have a device each, and any others borrow one. After the last meeting, no
thread waits until it has submitted everything, and it is there that one more wait is planted.
"""

import itertools
import random

from execution import BLOCKING, Command, Execution

KINDS = (
    "deadlock",     # a circle through both processes that no legal host signal breaks
    "unsubmitted",  # a value that the other process, which lives, never submits
    "ended",        # the same, and the other process has ended
    "circle",       # one that a host signal could break
    "sound",        # it ends by itself
    "paused",       # a sound one, of which one thread sleeps part of the way through
    "running",      # a sound one, to be interrupted as it runs
)


class Draft:
    def __init__(self, kind, chance):
        self.kind = kind
        self.chance = chance
        self.devices = range(chance.randint(2, 4))
        self.threads = [[] for _ in range(len(self.devices) + chance.randint(0, 2))]
        self.numbers = itertools.count(1)
        # Only its owner signals a timeline, so its values rise.
        self.owners = {next(self.numbers): owner
                       for owner in [*self.devices, chance.choice(self.devices)]}
        self.highest = dict.fromkeys(self.owners, 0)
        self.fences = [[] for _ in self.threads]
        self.late_batches = []
        self.planted = None  # a timeline and a value
        self.culprit = None  # the process that owns that timeline

    def add(self, thread, name, *words, **fields):
        self.threads[thread].append(Command(name, words, **fields))
        return self.threads[thread][-1]

    def meet(self):
        for thread in range(len(self.threads)):
            self.add(thread, "meet")

    def create(self, thread, kind):
        number = next(self.numbers)
        self.add(thread, "create", kind, number)
        return number

    def hand_over(self, number, sender, exported_kind, receiver, imported_kind):
        self.add(sender, "export", exported_kind, number, receiver)
        self.add(receiver, "create", imported_kind, number)
        self.add(receiver, "import", imported_kind, number, sender)

    def set_up(self):
        for thread in self.devices:
            self.add(thread, "open", f"queue{thread}")
        for timeline in self.owners:
            maker, *others = self.chance.sample(self.devices, len(self.devices))
            self.add(maker, "create", "timeline", timeline)
            for other in others:
                self.hand_over(timeline, maker, "timeline", other, "timeline")
        self.meet()
        for thread in range(len(self.devices), len(self.threads)):
            self.add(thread, "borrow", self.chance.choice(self.devices[thread % 2::2]))

    def some_values(self, count):
        signaled = [use for use in self.highest.items() if use[1]]
        return [(timeline, self.chance.choice([value, value, self.chance.randint(1, value)]))
                for timeline, value in self.chance.sample(signaled, min(count, len(signaled)))]

    def next_value(self, thread):
        timeline = self.chance.choice([key for key, owner in self.owners.items()
                                       if owner == thread])
        self.highest[timeline] += self.chance.randint(1, 2)
        return timeline, self.highest[timeline]

    def submit(self, thread, waits=(), signals=(), fence=0):
        batch = self.add(thread, "submit", fence=fence,
                         waits=[*waits, *self.some_values(self.chance.randint(0, 2))],
                         signals=[*signals, self.next_value(thread)])
        self.late_batches.append((thread, batch))

    def submit_with_fence(self, thread):
        self.fences[thread].append(self.create(thread, "fence"))
        self.submit(thread, fence=self.fences[thread][-1])

    def pass_sync_fd(self, sender, kind):
        receiver = self.chance.choice([other for other in self.devices if other != sender])
        number = self.create(sender, kind)
        if kind == "fence":
            self.submit(sender, fence=number)
        else:
            self.submit(sender, signals=[(number, 1)])
            self.meet()  # VUID-VkSemaphoreGetFdInfoKHR-handleType-03254
        imported_kind = self.chance.choice(["fence", "binary"])
        self.hand_over(number, sender, kind, receiver, imported_kind)
        if imported_kind == "fence":
            self.fences[receiver].append(number)
        else:
            self.submit(receiver, waits=[(number, 1)])

    def signal_from_host(self, thread):
        before = dict(self.highest)
        timeline, value = self.next_value(thread)
        self.add(thread, "vkWaitSemaphores", waits=[(timeline, before[timeline])])
        self.add(thread, "vkSignalSemaphore", signals=[(timeline, value)])

    def wait(self, thread):
        name = self.chance.choice(BLOCKING) if thread in self.devices else "vkWaitSemaphores"
        if name == "vkWaitForFences" and self.fences[thread]:
            self.add(thread, name, fence=self.fences[thread][-1])
        elif name == "vkQueueWaitIdle":
            self.add(thread, name)
        else:
            self.add(thread, "vkWaitSemaphores",
                     waits=self.some_values(1) or [(min(self.owners), 0)])

    def add_frames(self):
        """The queues take turns, and only one thread ever looks at their progress."""
        watcher = self.chance.choice(self.devices)
        for _ in range(self.chance.randint(1, 40)):
            for thread in self.devices:
                self.submit(thread, waits=self.some_values(1))
            self.add(watcher, "vkQueueWaitIdle")

    def add_traffic(self):
        early = [self.signal_from_host, self.wait, self.wait,
                 lambda thread: self.pass_sync_fd(thread, "binary"),
                 lambda _: self.wait(self.chance.randrange(len(self.threads)))]
        late = [self.submit, self.submit_with_fence,
                lambda thread: self.pass_sync_fd(thread, "fence")]
        for _ in range(self.chance.randint(0, 25)):
            self.chance.choice(early + late)(self.chance.choice(self.devices))
        if self.chance.random() < 0.5:
            self.add_frames()
        self.meet()
        self.late_batches.clear()
        for _ in range(self.chance.randint(2, 8)):
            self.chance.choice(late)(self.chance.choice(self.devices))
        for thread in range(len(self.threads)):
            self.wait(thread)

    def plant(self):
        is_circle = self.kind in ("deadlock", "circle")
        host_waits = [(thread, commands[-1]) for thread, commands in enumerate(self.threads)
                      if commands[-1].name == "vkWaitSemaphores" and not is_circle]
        thread, command = self.chance.choice(self.late_batches + host_waits)
        self.culprit = 1 - thread % 2
        timeline = self.chance.choice([key for key, owner in self.owners.items()
                                       if owner % 2 == self.culprit])
        highest = self.highest[timeline]
        self.planted = timeline, (max(1, highest - self.chance.randint(0, 3)) if is_circle
                                  else highest + self.chance.randint(1, 3))
        if command.name == "submit":
            command.waits.insert(self.chance.randint(0, len(command.waits)), self.planted)
        else:
            command.waits = [self.planted]

    def add_endings(self):
        ending = self.chance.choice([None, "quit"])
        for thread in range(len(self.threads)):
            ends = self.kind == "sound" or (self.kind == "ended" and thread % 2 == self.culprit)
            if ends and thread in self.devices:
                self.add(thread, "vkQueueWaitIdle")
            if not ends:
                self.add(thread, "sleep")
        if self.kind == "ended" and ending and len(self.threads[self.culprit::2]) == 1:
            self.add(self.culprit, ending)
        if self.kind == "paused":
            commands = self.chance.choice(self.threads)
            start = [command.name for command in commands].index("meet") + 1
            commands.insert(self.chance.randrange(start, len(commands)), Command("sleep"))

    def is_of_its_kind(self):
        end = Execution(self.threads)
        if not self.planted:
            return self.kind != "paused" or end.blocked()
        timeline, value = self.planted
        processes = {thread % 2 for thread in end.blocked()}
        if not processes or (self.kind == "ended" and self.culprit in processes):
            return False
        is_circle = self.kind in ("deadlock", "circle")
        if is_circle != (value <= self.highest[timeline]):
            return False
        if not is_circle and processes == {self.culprit}:
            return False
        end.signal_all_that_is_legal(self.owners)
        if self.kind == "deadlock":
            return end.blocked()
        return not end.blocked() and not any(end.queues)

    def __str__(self):
        return "\n".join([f"{self.kind}, with the planted wait {self.planted}", *(
            f"thread {thread}: " + "; ".join(map(str, commands))
            for thread, commands in enumerate(self.threads))])


def generate(seed):
    """The kinds take turns. Programs are drawn until the model finds one to be of its kind."""
    chance = random.Random(seed)
    while True:
        draft = Draft(KINDS[seed % len(KINDS)], chance)
        draft.set_up()
        draft.add_traffic()
        if draft.kind in ("deadlock", "unsubmitted", "ended", "circle"):
            draft.plant()
        draft.add_endings()
        if draft.is_of_its_kind():
            return draft
