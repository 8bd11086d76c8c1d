"""Stop some work after each of its checkpoints in turn, in this process."""

from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.checkpoints import Checkpoints


class Killed(BaseException):
    pass


def in_steps(monkeypatch, work):
    """Run work(runner) until it ends, stopping it after every save. Return its result and the number of stops.

    A run that went on from anywhere but its last checkpoint would never end.
    """
    store = Checkpoints.store

    def store_and_stop(self, name, value):
        store(self, name, value)
        raise Killed

    with monkeypatch.context() as patch:
        patch.setattr(Checkpoints, "store", store_and_stop)
        for stops in range(200):
            try:
                with Runner(1 + stops % 2, checkpoint_seconds=0) as runner:
                    return work(runner), stops
            except Killed:
                pass
    raise AssertionError("it makes no progress")
