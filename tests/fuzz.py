"""python -m tests.fuzz [libFuzzer flags]: coverage-guided fuzzing of the parsers, with atheris."""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["abstraction_cli"]):
    from tests.parsers import PARSERS, attempt


def main():
    names = list(PARSERS)
    with tempfile.TemporaryDirectory() as scratch:
        corpus = Path(scratch, "corpus")
        corpus.mkdir()
        for number, name in enumerate(names):
            (corpus / name).write_bytes(bytes([number]) + PARSERS[name][1].encode())
        atheris.Setup(
            [*sys.argv, str(corpus)],
            lambda data: data and attempt(Path(scratch), names[data[0] % len(names)], data[1:]),
        )
        atheris.Fuzz()


if __name__ == "__main__":
    main()
