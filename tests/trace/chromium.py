"""Chromium's Performance panel, driven through its debugging pipe. It opens no socket."""

import fcntl
import itertools
import json
import os
import select
import shutil
import subprocess
import tempfile

TIMEOUT = 240
PANEL = "devtools://devtools/bundled/devtools_app.html?panel=timeline"
FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update",
         "--host-resolver-rules=MAP * ~NOTFOUND", "--remote-debugging-pipe"]

# Does what the panel's "Load trace" button does, and returns what the panel then draws.
LOAD = """async text => {
    const {TimelinePanel} = (await import('./panels/timeline/timeline.js'));
    const {ViewManager} = (await import('./ui/legacy/legacy.js'));
    const pause = () => new Promise(resolve => setTimeout(resolve, 20));
    while (!document.querySelector('.root-view')) await pause();
    await ViewManager.ViewManager.instance().showView('timeline');
    const panel = TimelinePanel.TimelinePanel.instance();
    const loaded = panel.once('RecordingCompleted');
    await panel.loadFromFile(new File([text], 'trace.json'));
    const outcome = await loaded;
    if (outcome.errorText) throw new Error(outcome.errorText);

    const data = panel.model.parsedTrace(outcome.traceIndex).data;
    const provider = panel.getFlameChart().getMainDataProvider();
    const chart = provider.timelineData();
    const describe = event => ({name: event.name, pid: event.pid, tid: event.tid});
    return {
        tracks: chart.groups.map(group => group.name),
        processes: [...data.Meta.processNames.values()].map(event => event.args.name),
        entries: [...chart.entryLevels].map((level, index) => ({
            ...describe(provider.eventByIndex(index)),
            args: provider.eventByIndex(index).args,
            milliseconds: chart.entryTotalTimes[index] || 0,
            track: chart.groups.findLast(group => group.startLevel <= level).name})),
        arrows: data.Flows.flows.map(flow => flow.map(describe)),
    };
}"""


class Chromium:
    def __init__(self):
        program = shutil.which("chromium")
        if not program:
            raise RuntimeError("The trace tests need chromium (scripts/setup installs it)")
        self.profile = tempfile.TemporaryDirectory(prefix="fencewatch-chromium-",
                                                   ignore_cleanup_errors=True)
        its_input, self.commands = os.pipe()
        self.replies, its_output = os.pipe()

        def use_fds_3_and_4():
            high = [fcntl.fcntl(fd, fcntl.F_DUPFD_CLOEXEC, 10) for fd in (its_input, its_output)]
            os.dup2(high[0], 3)
            os.dup2(high[1], 4)

        self.process = subprocess.Popen(
            [program, *FLAGS, f"--user-data-dir={self.profile.name}",
             *(["--no-sandbox"] if os.geteuid() == 0 else [])],
            preexec_fn=use_fds_3_and_4, close_fds=False, stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL)
        os.close(its_input)
        os.close(its_output)
        self.received = b""
        self.numbers = itertools.count(1)
        self.session = None
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)["sessionId"]
        self.call("Page.enable")
        self.send("Page.navigate", url=PANEL)
        self.wait_for(lambda message: message.get("method") == "Page.loadEventFired")

    def close(self):
        self.process.terminate()
        self.process.wait(TIMEOUT)
        os.close(self.commands)
        os.close(self.replies)
        self.profile.cleanup()

    def send(self, method, **parameters):
        number = next(self.numbers)
        message = {"id": number, "method": method, "params": parameters}
        if self.session:
            message["sessionId"] = self.session
        with open(self.commands, "wb", closefd=False) as commands:
            commands.write(json.dumps(message).encode() + b"\0")
        return number

    def wait_for(self, is_wanted):
        while True:
            while b"\0" not in self.received:
                ready = select.select([self.replies], [], [], TIMEOUT)[0]
                more = os.read(self.replies, 1 << 20) if ready else b""
                if not more:
                    raise RuntimeError("Chromium does not answer")
                self.received += more
            text, _, self.received = self.received.partition(b"\0")
            message = json.loads(text)
            if is_wanted(message):
                return message

    def call(self, method, **parameters):
        number = self.send(method, **parameters)
        reply = self.wait_for(lambda message: message.get("id") == number)
        if "error" in reply:
            raise RuntimeError(reply["error"])
        return reply["result"]

    def evaluate(self, expression):
        result = self.call("Runtime.evaluate", expression=expression, awaitPromise=True,
                           returnByValue=True)
        if "exceptionDetails" in result:
            raise ValueError(result["exceptionDetails"]["exception"]["description"])
        return result["result"].get("value")

    def load(self, text):
        """Raises ValueError if the panel refuses the trace."""
        return self.evaluate(f"({LOAD})({json.dumps(text)})")
