"""A Dask scheduler and one-thread workers as processes of our own, on 127.0.0.1 only."""

import json
import subprocess
import sys

from distributed import Client

from tests.support import environment, wait_until

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


class Cluster:
    def __init__(self, folder):
        self.folder, self.workers, self.client, self._processes = folder, [], None, []

    def _start(self, *arguments):
        command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
        self._processes.append(subprocess.Popen(command, env=environment(), cwd=self.folder, stderr=subprocess.DEVNULL))
        return self._processes[-1]

    def __enter__(self):
        self.folder.mkdir(parents=True, exist_ok=True)
        file = self.folder.absolute() / "scheduler.json"
        file.unlink(missing_ok=True)
        try:
            scheduler = self._start("scheduler", "--protocol", "tcp", "--port", 0, "--scheduler-file", file)
            wait_until(lambda: file.exists() and file.read_text().endswith("}"), scheduler)
            self.address = json.loads(file.read_text())["address"]
            assert self.address.startswith("tcp://127.0.0.1:")
            self.client = Client(self.address, set_as_default=False)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception):
        if self.client:
            self.client.close()
        for process in self._processes:
            process.kill()
            process.wait()

    def add_workers(self, count):
        for _ in range(count):
            flags = "--nthreads", 1, "--no-nanny", "--memory-limit", 0, "--local-directory", "."
            self.workers.append(self._start("worker", self.address, "--name", f"w{len(self.workers)}", *flags))
        self.client.wait_for_workers(len(self.workers), timeout=120)

    def worker_address(self, number):
        return next(
            address
            for address, facts in self.client.scheduler_info()["workers"].items()
            if facts["name"] == f"w{number}"
        )
