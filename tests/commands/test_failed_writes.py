"""What cannot be stored is an error, even in a quiet run, and a command that only reads a build writes nothing there."""

import json
import os
import resource
import shutil
import subprocess

import numpy as np
import pytest

from abstraction_cli.errors import RunError
from abstraction_cli.store.writing import write_file
from tests.support import COMMAND, build, contents, environment, records, run

SAMPLED = ["--iterations", "4096", "--deals", "200"]


@pytest.fixture(autouse=True)
def builds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    build(tmp_path / "a", "leduc")
    build(tmp_path / "b", "leduc", river={"method": "ehs", "buckets": 2})


def run_with_files_up_to(size, *arguments):
    return subprocess.run(
        [*COMMAND, *arguments], capture_output=True, text=True, env=environment(),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
    )  # fmt: skip


@pytest.mark.parametrize(
    ("flags", "files"),
    [(["--samples", "100"], ["a/evaluations.h5"]),
     (["--exploitability", "--iterations", "5"], ["a/strategy.h5", "a/evaluations.h5"]),
     (["b", "--league", "--seeds", "1", *SAMPLED], ["a/strategy-sampled-0.h5", "b/strategy-sampled-0.h5", "a/evaluations.h5", "b/evaluations.h5"])],
)  # fmt: skip
def test_evaluate_prints_its_result_names_each_file_and_fails(tmp_path, flags, files):
    before = contents(tmp_path / "a")
    result = run_with_files_up_to(4096, "evaluate", "a", *flags, "--quiet")
    assert (result.returncode, result.stdout) == (1, run("evaluate", "a", *flags, "--no-store").stdout)
    said = [line.partition(" is not kept: ")[2] for line in result.stderr.splitlines()]
    assert said == [f"cannot write {file}: File too large" for file in files]
    assert contents(tmp_path / "a") == before


def test_the_failure_is_an_error_in_a_json_log():
    result = run_with_files_up_to(4096, "evaluate", "a", "--samples", "100", "--quiet", "--log-json")
    assert (result.returncode, json.loads(result.stderr)["level"]) == (1, "error")


def test_a_failed_csv_leaves_the_earlier_one_and_the_result_is_printed(tmp_path):
    (tmp_path / "table.csv").write_text("earlier")
    result = run_with_files_up_to(100, "evaluate", "a", "--samples", "100", "--no-store", "-q", "--csv", "table.csv")
    assert (result.returncode, result.stderr) == (1, "error: cannot write table.csv: File too large\n")
    assert "equity error" in result.stdout
    assert (tmp_path / "table.csv").read_text() == "earlier"


def test_the_systems_cause_is_named_wherever_hdf5_meets_it(tmp_path):
    limits, causes = resource.getrlimit(resource.RLIMIT_FSIZE), set()
    for size in range(0, 11_000, 500):
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
        try:
            write_file(tmp_path / "x.h5", lambda: dict.fromkeys("abcdefghijkl", "x" * 400), {"x": np.zeros(200)})
        except RunError as error:
            causes.add(str(error))
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert causes == {f"cannot write {tmp_path / 'x.h5'}: File too large"}


def test_a_damaged_results_file_fails_the_run_until_force_replaces_it(tmp_path):
    flags = "evaluate", "a", "--against", "b", *SAMPLED, "--quiet"
    first = run(*flags)
    os.truncate(tmp_path / "a" / "evaluations.h5", 999)
    second = run(*flags)
    assert (second.returncode, second.stdout) == (1, first.stdout)
    assert "evaluations.h5 is damaged" in second.stderr
    assert run(*flags, "--force").returncode == run("verify", "a").returncode == 0


def test_a_failed_checkpoint_is_said_even_in_a_quiet_run_that_ends_well(tmp_path):
    (tmp_path / "a" / ".strategy.h5.checkpoint").write_text("in the way")
    result = run("solve", "a", "--iterations", 5, "--checkpoint-seconds", 0, "--quiet")
    assert (result.returncode, result.stderr.count("notice: no checkpoint is kept: cannot write")) == (0, 1)
    assert records("strategy", "a", "Ks")


def test_a_read_only_folder_is_evaluated_with_no_fuss(tmp_path):
    # Root ignores permissions, unless it gives up the right to.
    prefix = [] if os.geteuid() else ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    if prefix and not shutil.which("setpriv"):
        pytest.skip("root needs setpriv to obey permissions")
    command = [*prefix, *COMMAND, "evaluate", "a", "--against", "always-call", *SAMPLED, "--checkpoint-seconds", "0"]
    (tmp_path / "a").chmod(0o555)
    quiet, loud = (
        subprocess.run(command + more, capture_output=True, text=True, env=environment()) for more in (["-q"], [])
    )
    (tmp_path / "a").chmod(0o755)
    assert (quiet.returncode, quiet.stderr, loud.returncode) == (0, "", 0)
    assert "always-call" in quiet.stdout
    assert "notice: the result is not kept" in loud.stderr


@pytest.mark.parametrize("shared", [[], ["--features", "shared"]])
def test_readers_leave_a_build_without_features_as_it_was(tmp_path, shared):
    def read():
        assert run("report", "b", "--to", "page.html", "--threads", 1, *flags).returncode == 0
        return (tmp_path / "page.html").read_bytes(), records("lookup", "b", "Ks-Qh", "--explain", *flags)

    flags = []
    with_features = read()
    for path in [*tmp_path.glob("b/histograms*"), tmp_path / "b" / "index.h5"]:
        path.unlink()
    flags, before = shared, (contents(tmp_path / "b"), (tmp_path / "b").stat().st_mtime_ns)
    assert read() == with_features
    assert (contents(tmp_path / "b"), (tmp_path / "b").stat().st_mtime_ns) == before
    assert (tmp_path / "shared" / "index.h5").exists() == bool(shared)
