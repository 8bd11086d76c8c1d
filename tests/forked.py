"""The command in a process of its own, forked from one that has already imported it, which saves half a second."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from abstraction_cli.commands.main import main

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload([__name__])
_STREAMS = ("stdin", "stdout", "stderr")


def _child(arguments, variables, folder):
    for number, name in enumerate(_STREAMS):
        os.dup2(os.open(folder / name, os.O_RDWR), number)
    sys.stdin, sys.argv = open(0), ["abstraction", *arguments]  # noqa: SIM115
    os.environ.update(variables)
    main()


def run_forked(arguments, stdin, variables):
    with tempfile.TemporaryDirectory() as scratch:
        files = [Path(scratch, name) for name in _STREAMS]
        for file, text in zip(files, (stdin or "", "", ""), strict=True):
            file.write_text(text)
        process = _CONTEXT.Process(target=_child, args=(arguments, variables, Path(scratch)))
        process.start()
        process.join()
        return subprocess.CompletedProcess(arguments, process.exitcode, files[1].read_text(), files[2].read_text())
