"""A Dask scheduler and one-thread workers as processes of our own, on 127.0.0.1 only.

The scheduler cannot import this package, as on a cluster where only the workers have it.
"""

import json
import subprocess
import sys

from distributed import Client

from tests.support import environment, wait_until

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        self.scheduler = self.client = None
        self.workers = []
        self._processes = []

    def _start(self, *arguments, has_package):
        variables = environment()
        if not has_package:  # a module of the same name, found first, hides the installed package
            hiding = self.folder.absolute() / "no-package"
            hiding.mkdir(exist_ok=True)
            (hiding / "abstraction_cli.py").write_text("raise ModuleNotFoundError('No module named abstraction_cli')")
            variables["PYTHONPATH"] = str(hiding)
        command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
        with (self.folder / "log").open("a") as log:
            self._processes.append(subprocess.Popen(command, env=variables, cwd=self.folder, stderr=log))
        return self._processes[-1]

    def __enter__(self):
        self.folder.mkdir(parents=True, exist_ok=True)
        file = self.folder.absolute() / "scheduler.json"
        file.unlink(missing_ok=True)
        try:
            flags = "--protocol", "tcp", "--port", 0, "--scheduler-file", file
            self.scheduler = self._start("scheduler", *flags, has_package=False)
            wait_until(lambda: file.exists() and file.read_text().endswith("}"), self.scheduler)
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

    def log(self):
        """What the scheduler and the workers have written so far."""
        return (self.folder / "log").read_text()

    def add_workers(self, count, *, has_package=True):
        for _ in range(count):
            flags = "--nthreads", 1, "--no-nanny", "--memory-limit", 0, "--local-directory", "."
            name = f"w{len(self.workers)}"
            self.workers.append(self._start("worker", self.address, "--name", name, *flags, has_package=has_package))
        self.client.wait_for_workers(len(self.workers), timeout=120)

    def worker_address(self, number):
        return next(
            address
            for address, facts in self.client.scheduler_info()["workers"].items()
            if facts["name"] == f"w{number}"
        )
