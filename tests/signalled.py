"""The command in a process that signals itself at a chosen point.

A small build is over in a second, so on a busy machine a signal from outside may come too late for the stage meant.
"""

import itertools
import signal
import subprocess
import sys
import threading

from abstraction_cli.commands.main import main
from abstraction_cli.pipeline import execute
from abstraction_cli.runtime.checkpoints import Checkpoints, Saver
from tests.support import ROOT


def run_signalled(number, *arguments, after, in_finaliser=False):
    """Run the command, with a signal `after` "a checkpoint of FILE", "the stage of FILE" or a solver's "step N"."""
    command = [sys.executable, "-m", __name__, number.name, after, str(in_finaliser), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, timeout=300)


class _SignalsWhenCollected:
    def __init__(self, number):
        self._number = number

    def __del__(self):
        signal.raise_signal(self._number)


def _main(name, after, in_finaliser, *arguments):
    number, steps = signal.Signals[name], itertools.count(1)
    store, run_stage, step = Checkpoints.store, execute._run_stage, Saver.step

    def reached(point):
        if point != after:
            return
        if in_finaliser == "True":
            _SignalsWhenCollected(number)
        else:
            signal.pthread_kill(threading.main_thread().ident, number)

    def store_and_signal(checkpoints, name, value):
        store(checkpoints, name, value)
        reached(f"a checkpoint of {checkpoints._path.name}")

    def run_stage_and_signal(stage, runner):
        run_stage(stage, runner)
        reached(f"the stage of {stage.file}")

    def step_and_signal(saver, change):
        step(saver, change)
        reached(f"step {next(steps)}")

    Checkpoints.store, execute._run_stage, Saver.step = store_and_signal, run_stage_and_signal, step_and_signal
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a job in a shell's background starts with it ignored
    sys.argv = ["abstraction", *arguments]
    main()


if __name__ == "__main__":
    _main(*sys.argv[1:])
