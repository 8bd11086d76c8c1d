import random
import re

import pytest

from tests.parsers import PARSERS, attempt

FILES = [name for name in PARSERS if name not in ("size.txt", "turn.txt") and not name.endswith(".lines")]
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
