"""Unattended runs, as real processes: signals, locks, readers during a rebuild, cron and limits on memory."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys

import pytest

import abstraction_cli
from abstraction_cli.inputs.shipped import GAMES
from abstraction_cli.runtime.locks import locked, replacing
from abstraction_cli.runtime.progress import Progress
from tests.signalled import run_signalled
from tests.support import (
    COMMAND,
    ROOT,
    assert_refused,
    build,
    config_text,
    contents,
    read_until,
    records,
    run,
    start,
    wait_until,
)  # fmt: skip

RIVER_HAND, TURN_HAND = "AsKd-ThJhQh-Tc-Jc", "AsKd-ThJhQh-Tc"


def has_checkpoint(folder, name):
    """Whether a whole checkpoint is there. One that is still being written has a name that starts with a dot."""
    return any(not path.name.startswith(".") for path in folder.glob(f".{name}.checkpoint/*"))


def test_a_build_killed_in_each_stage_ends_with_the_same_bytes(holdem20, tmp_path):
    command = "build", "holdem-20", "--out", tmp_path, "--checkpoint-seconds", 0
    for name, number in (("river.h5", signal.SIGKILL), ("turn.h5", signal.SIGINT), ("flop.h5", signal.SIGKILL)):
        result = run_signalled(number, *command, after=f"a checkpoint of {name}")
        assert result.returncode == (-number if number == signal.SIGKILL else 128 + number)
        assert "Traceback" not in result.stderr
        assert has_checkpoint(tmp_path, name)
        assert not (tmp_path / name).exists()
    (tmp_path / ".river.h5.0123abcd.tmp").write_text("left by a killed writer")
    result = run(*command)
    assert "flop.h5: going on from its checkpoint" in result.stderr
    assert contents(tmp_path) == contents(holdem20)


@pytest.mark.parametrize(
    ("after", "maps_left"),
    [
        ("a checkpoint of turn.h5", {"river"}),
        ("the stage of turn.h5", {"river", "turn"}),
        ("the stage of preflop.h5", {"river", "turn", "flop", "preflop"}),
    ],
)
def test_a_signal_that_comes_during_a_finaliser_still_stops_a_build(tmp_path, after, maps_left):
    command = "build", "holdem-20", "--out", tmp_path, "--checkpoint-seconds", 0, "--threads", 1
    result = run_signalled(signal.SIGINT, *command, after=after, in_finaliser=True)
    assert result.returncode == 128 + signal.SIGINT
    assert "stopped by SIGINT" in result.stderr
    assert "Traceback" not in result.stderr
    assert {name for name in ("river", "turn", "flop", "preflop") if (tmp_path / f"{name}.h5").exists()} == maps_left


def test_a_signal_saves_a_solve_that_no_checkpoint_was_due_for(tmp_path):
    for name in ("calm", "out"):
        build(tmp_path / name, "leduc")
    flags = "--exploitability", "--iterations", 20_000
    command = "evaluate", tmp_path / "out", *flags, "--checkpoint-seconds", 0
    assert run_signalled(signal.SIGKILL, *command, after="a checkpoint of strategy.h5").returncode == -signal.SIGKILL
    [checkpoint] = (tmp_path / "out").glob(".*.checkpoint/[!.]*")
    before = checkpoint.read_bytes()
    command = "evaluate", tmp_path / "out", "--exploitability", "--iterations", 10**6, "--checkpoint-seconds", 1000
    assert "stopped by SIGTERM" in run_signalled(signal.SIGTERM, *command, after="step 3").stderr
    assert checkpoint.read_bytes() != before
    assert "from iteration 0" not in run("evaluate", tmp_path / "out", *flags).stderr
    run("evaluate", tmp_path / "calm", *flags)
    assert contents(tmp_path / "out") == contents(tmp_path / "calm")


def cpu_ticks(process):
    """The CPU time that it has used, by which a test waits for work to be done however busy the machine is."""
    with open(f"/proc/{process.pid}/stat") as stream:
        return int(stream.read().split()[13])


def test_a_main_thread_stuck_in_c_is_ended_all_the_same():
    program = (
        "import hashlib; from abstraction_cli.runtime import signals; signals.install(print)\n"
        "print(flush=True); hashlib.pbkdf2_hmac('sha256', b'', b'', 2**31 - 1)"
    )
    process = subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, cwd=ROOT)
    process.stdout.readline()
    ticks = cpu_ticks(process)
    wait_until(lambda: cpu_ticks(process) > ticks + 2, process)
    process.terminate()
    process.communicate(timeout=60)
    assert process.returncode == 128 + signal.SIGTERM


def test_a_second_run_names_the_holder_or_waits_and_a_dead_holder_never_blocks(tmp_path):
    folder = tmp_path / "out"
    build(folder, "leduc")
    holder = start("evaluate", folder, "--exploitability", "--iterations", 10**6)
    read_until(holder, "solving")
    second = run("build", "leduc", "--out", folder, "--force")
    assert second.returncode == 1
    assert all(text in second.stderr for text in (f"process {holder.pid} ", "abstraction evaluate", "--wait"))
    assert run("lookup", folder, "Ks").returncode == 0
    waiting = start("build", "leduc", "--out", folder, "--force", "--wait")
    read_until(waiting, "waiting for")
    holder.kill()
    holder.communicate()
    assert "river.h5: written" in waiting.communicate()[1]
    assert waiting.returncode == 0
    assert not (folder / ".abstraction.lock").exists()


def test_make_runs_stage_commands_in_parallel(holdem20, tmp_path):
    stage = f"\t{' '.join(COMMAND)} cluster-$@ --game holdem-20 --out out --wait --quiet --method"
    (tmp_path / "Makefile").write_text(
        f"all: river flop preflop\nriver:\n{stage} ochs --buckets 50\nturn:\n{stage} emd --buckets 50\n"
        f"flop: turn\n{stage} potential-emd --buckets 50\npreflop:\n{stage} lossless\n"
    )
    subprocess.run(["make", "-sj4"], cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(ROOT)}, check=True)
    assert contents(tmp_path / "out") == contents(holdem20)


def test_a_live_writers_temporary_file_is_left_alone(tmp_path):
    with replacing(tmp_path / "export.bin") as temporary:
        assert run("build", "kuhn", "--out", tmp_path).returncode == 0
        assert temporary.exists()


def test_readers_never_mix_two_builds(holdem20_copy, tmp_path):
    rounds = {name: {"method": "ehs", "buckets": 3} for name in ("flop", "turn", "river")}
    (tmp_path / "new.toml").write_text(config_text("holdem-20", **rounds))
    earlier = abstraction_cli.load(holdem20_copy)
    buckets = earlier.bucket(RIVER_HAND), earlier.bucket(TURN_HAND)
    (holdem20_copy / "histograms-turn.h5").unlink()
    # The rebuild needs the deleted features after its first map, so holding their lock stops it between two maps.
    with locked(holdem20_copy / ".abstraction-features.lock", wait=False, progress=Progress()):
        process = start("build", tmp_path / "new.toml", "--out", holdem20_copy)
        read_until(process, "waiting for")
        process.kill()
        process.communicate()
    assert abstraction_cli.load(holdem20_copy).bucket(RIVER_HAND) < 3
    assert_refused(run("lookup", holdem20_copy, TURN_HAND), "turn.h5 is left from an earlier build")
    assert "left from an earlier build" in run("verify", holdem20_copy).stderr
    assert [record["stale"] for record in records("info", holdem20_copy)[:4]] == [False, True, True, False]
    assert run("build", tmp_path / "new.toml", "--out", holdem20_copy).returncode == 0
    assert abstraction_cli.load(holdem20_copy).bucket(TURN_HAND) < 3
    assert (earlier.bucket(RIVER_HAND), earlier.bucket(TURN_HAND)) == buckets
    assert not list(holdem20_copy.glob(".*"))


def test_builds_at_once_share_one_set_of_features(holdem20, tmp_path):
    (tmp_path / "game.toml").write_text((GAMES / "holdem-20.toml").read_text().replace('"holdem-20"', '"renamed"'))
    (tmp_path / "b.toml").write_text(config_text("game.toml"))
    shared = "--features", tmp_path / "shared"
    both = [
        start("build", config, "--out", tmp_path / name, *shared)
        for config, name in (("holdem-20", "a"), (tmp_path / "b.toml", "b"))
    ]
    assert [process.communicate()[0] + str(process.returncode) for process in both] == ["0", "0"]
    maps = {
        name: data for name, data in contents(holdem20).items() if name[:-3] in ("preflop", "flop", "turn", "river")
    }
    assert len(records("evaluate", tmp_path / "a", "--samples", 100, "--no-store", *shared)) == 4
    assert contents(tmp_path / "a") == maps
    assert contents(tmp_path / "shared").keys() == contents(holdem20).keys() - maps.keys()
    assert_refused(
        run("histograms", "--game", "holdem-20", "--out", tmp_path / "c", "--bins", 9, *shared), "of 50 bins, not 9"
    )


def test_a_read_only_folder_is_named_and_still_read(holdem20_copy):
    # Root ignores permissions, unless it gives up the right to.
    prefix = [] if os.geteuid() else ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    if prefix and not shutil.which("setpriv"):
        pytest.skip("root needs setpriv to obey permissions")
    before = contents(holdem20_copy)
    holdem20_copy.chmod(0o555)

    def attempt(*flags):
        return subprocess.run(
            [*prefix, *COMMAND, "build", "holdem-20", "--out", holdem20_copy, *flags],
            cwd=ROOT,
            capture_output=True,
            text=True,
        )

    current, forced = attempt(), attempt("--force")
    holdem20_copy.chmod(0o755)
    with locked(lock := holdem20_copy / ".abstraction.lock", wait=False, progress=Progress()):
        lock.chmod(0o444)  # as another user's would be
        assert "is in use by" in attempt().stderr
    assert current.returncode == 0
    assert_refused(forced, "read-only")
    assert contents(holdem20_copy) == before


def test_commands_run_as_under_cron_with_no_terminal_locale_or_streams(tmp_path):
    def cron(*arguments, **more):
        return subprocess.run(
            [*COMMAND, *map(str, arguments)],
            env={"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"},
            cwd=ROOT,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            **more,
        )

    folder = tmp_path / "caf\u00e9"
    quiet = cron("build", "leduc", "--out", folder, "--quiet")
    assert (quiet.returncode, quiet.stdout, quiet.stderr) == (0, b"", b"")
    log = cron("build", "leduc", "--out", folder, "--force").stderr.decode("ascii").splitlines()
    assert len(log) == 10
    assert all(re.match(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d ", line) for line in log)
    assert (
        cron("lookup", folder, "K\u2660".encode().decode(sys.getfilesystemencoding(), "surrogateescape")).stdout
        == b"Ks\tpreflop\t2\n"
    )
    assert (
        cron("build", "leduc", "--out", folder, "--force", preexec_fn=lambda: (os.close(1), os.close(2))).returncode
        == 0
    )
    assert cron("verify", folder, "--quiet").returncode == 0


def test_log_json_makes_every_line_and_error_an_object(tmp_path):
    lines = [
        json.loads(line)
        for line in run(
            "cluster-river", "--game", "kuhn", "--out", tmp_path, "--method", "ehs", "--buckets", 9, "--log-json"
        ).stderr.splitlines()
    ]
    assert {line["level"] for line in lines} == {"info", "notice"}
    assert lines[-1].keys() == {"time", "level", "message", "file", "seconds"}
    error = json.loads(run("build", "nothing", "--out", tmp_path, "--log-json").stderr)
    assert (error["level"], error["message"][:14]) == ("error", "unknown config")


def test_work_over_the_memory_limit_is_refused_at_once_or_takes_fewer_threads(tmp_path):
    assert_refused(run("build", "holdem", "--out", tmp_path / "out", "--memory", "300MB"), "--memory allows 300 MB")
    assert not (tmp_path / "out").exists()
    result = run("build", "leduc", "--out", tmp_path / "out", "--memory", "150MB", "--threads", 64)
    assert re.search(r"using \d of 64 threads", result.stderr)
    assert_refused(run("evaluate", tmp_path / "out", "--exploitability", "--memory", "10MB"), "--memory allows 10 MB")
    planned = records("build", "holdem-5000", "--out", tmp_path / "new", "--dry-run")
    assert all(record["memory"] > 0 and record["disk"] > 0 and record["seconds"] >= 0 for record in planned)
    assert "time" in run("build", "holdem-5000", "--out", tmp_path / "new", "--dry-run").stdout
