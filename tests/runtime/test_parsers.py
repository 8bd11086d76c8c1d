import random
import re

import pytest

from abstraction_cli.runtime import resources
from abstraction_cli.runtime.errors import InputError
from abstraction_cli.runtime.units import parse_bytes
from tests.parsers import PARSERS, attempt

FILES = [name for name in PARSERS if name != "size.txt"]
WORDS = [
    "0",
    "-1",
    "1e309",
    "nan",
    "9" * 30,
    "true",
    '""',
    "[]",
    "[[1]]",
    "{}",
    "1979-05-27",
    "\u00e9",
    "\0",
    '"\\n"',
    "#",
    "'~/x'",
    '"\\u0000"',
]


@pytest.mark.parametrize("name", FILES)
def test_a_file_saved_any_way_gives_the_clean_result(tmp_path, name):
    clean, chance = PARSERS[name][1], random.Random(name)
    expected = attempt(tmp_path, name, clean.encode())
    assert expected
    for _ in range(40):
        lines = []
        for line in clean.splitlines():
            if "holdem" not in line:  # a game's own name keeps its case
                line = chance.choice(
                    [str, str.lower, lambda text: re.sub(r"^\[?\w+", lambda key: key[0].upper(), text)]
                )(line)
            lines += [
                *chance.choice([[], [], [""], ["  "], ["# caf\u00e9, 1 = 2"]]),
                chance.choice(["", " ", "\t"]) + line + chance.choice(["", "  "]),
            ]
        text = chance.choice(["\n", "\r\n", "\r"]).join(lines) + chance.choice(["", "\n"])
        encoding = chance.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
        assert attempt(tmp_path, name, text.encode(encoding)) == expected, (encoding, text)


@pytest.mark.parametrize("name", PARSERS)
def test_a_mangled_file_is_read_or_refused_in_one_line(tmp_path, name):
    chance, results = random.Random(name), []
    for _ in range(250):
        words = re.findall(r'"[^"]*"|\w+|.', PARSERS[name][1], re.DOTALL)
        for _ in range(chance.randint(1, 2)):
            words[chance.randrange(len(words))] = chance.choice([*WORDS, "", *words])
        data = "".join(words).encode()
        results.append(attempt(tmp_path, name, data[: chance.choice([None, None, chance.randrange(len(data) + 1)])]))
    assert None in results
    assert any(results)


@pytest.mark.parametrize(
    ("text", "size"),
    [("8G", 8 << 30), ("8 gb", 8 * 10**9), ("1.5GiB", 3 << 29), ("500m", 500 << 20), ("2000000", 2 * 10**6)],
)
def test_sizes(text, size):
    assert parse_bytes("--memory", text) == size


@pytest.mark.parametrize("text", ["", "8", "0G", "-1G", "8X", "G", "nanG"])
def test_a_size_needs_its_unit(text):
    with pytest.raises(InputError, match="such as 8G"):
        parse_bytes("--memory", text)


@pytest.mark.parametrize(
    ("membership", "files"),
    [("0::/jobs/7/step\n", {"jobs/7/memory.max": "300000000", "jobs/7/step/memory.max": "max", "jobs/cpu.max": "50000 100000"}),
     ("4:memory:/job\n2:cpu,cpuacct:/job\n", {"memory/job/memory.limit_in_bytes": "300000000", "cpu/job/cpu.cfs_quota_us": "100000", "cpu/job/cpu.cfs_period_us": "100000"})],
)  # fmt: skip
def test_the_limits_of_a_batch_job_are_found_above_its_own_cgroup(tmp_path, monkeypatch, membership, files):
    for name, text in (files | {"membership": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(resources, "_CGROUP", tmp_path)
    monkeypatch.setattr(resources, "_MEMBERSHIP", tmp_path / "membership")
    assert (resources.usable_memory(), resources.usable_cores()) == (300_000_000, 1)
