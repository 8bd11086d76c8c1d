"""The exported player, from C and from C++, under the address and undefined-behaviour sanitisers."""

import collections
import random
import shutil
import subprocess
from dataclasses import replace

import pytest

import abstraction_cli
from abstraction_cli.errors import InputError
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.playing.player import Player
from tests.exports.support import export
from tests.exports.test_c_library import BAD_TEXT, CANNOT_READ, DAMAGED, NULL, SANITISERS, STRICT, WRONG_FORMAT
from tests.playing.support import hand_states, in_bytes, random_action, random_hands
from tests.support import ROOT, assert_refused, contents, run

OTHER_BUCKETS, BAD_STAKES, BAD_BETTING, ILLEGAL_FOLD, ILLEGAL_RAISE, NOBODY_TO_ACT, OTHER_ROUND = range(-8, -15, -1)
SOURCES = ["abstraction.c", "abstraction_player.c"]
LANGUAGES = {"C": ["cc", "-std=c99"], "C++, with no mapping": ["c++", "-std=c++11", "-DABSTRACTION_ONLY_C99"]}


@pytest.fixture(scope="module")
def bots(solved_folders, tmp_path_factory):
    place = tmp_path_factory.mktemp("bots")
    return {name: export(folder, "c", place / name, strategy=True) for name, folder in solved_folders.items()}


@pytest.fixture(scope="module", params=LANGUAGES)
def ask(request, bots, tmp_path_factory):
    """A function from requests to their lines of results. player_requests.c lists the requests."""
    compiler, *flags = LANGUAGES[request.param]
    if not shutil.which(compiler):
        pytest.skip(f"there is no {compiler}")
    folder, bot = tmp_path_factory.mktemp("program"), bots["no-limit"]
    subprocess.run(["cc", "-std=c99", *flags[1:], *STRICT, *SANITISERS, "-c", *map(bot.joinpath, SOURCES)], cwd=folder, check=True)  # fmt: skip
    caller = [compiler, *flags, *folder.glob("*.o"), ROOT / "tests/exports/player_requests.c", "-I", bot]
    subprocess.run([*caller, *STRICT, *SANITISERS, "-pthread", "-o", "requests"], cwd=folder, check=True)

    def results(*requests):
        lines = "".join(" ".join(map(str, each)) + "\n" for each in requests)
        done = subprocess.run([folder / "requests"], input=lines.encode(), capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return [int(line) if " " not in line else line for line in done.stdout.decode().splitlines()]

    return results


def rounded_player(folder, **stakes):
    """Python's player of the strategy in bytes."""
    strategy = abstraction_cli.load(folder).strategy()
    game = replace(strategy.game, betting=replace(strategy.game.betting, **stakes))
    return Player(in_bytes(strategy), MapFolder(folder), game=game, seed=7)


def stakes_request(ante, blinds, stacks, bets=()):
    return "stakes", ante, *[*blinds, *[0] * 10][:10], *[*stacks, *[0] * 10][:10], *[*bets, 0, 0, 0, 0][:4]


def expected_line(player, hand, betting, number):
    before = player.counts
    action, seat = player.act(hand, betting, number), player.table.after(betting).seat
    source = player.counts.translated - before.translated + 2 * (player.counts.by_rule - before.by_rule)
    return f"{action} {player.table.after(betting + action).spent[seat]} {seat} {source}"


def random_turns(game, draw, count):
    turns = []

    def choose(betting, state):
        turns.append((hands[state.actor][state.round], betting, draw.getrandbits(64)))
        return random_action(state, draw)

    while len(turns) < count:
        hands = random_hands(game, draw)
        collections.deque(hand_states(game, choose), maxlen=0)
    return turns


@pytest.mark.parametrize(
    ("name", "stakes"),
    [
        *((name, {}) for name in ("no-limit", "three", "recall", "omaha", "by-stake")),
        ("no-limit", {"ante": 3, "blinds": (20, 10), "stack": (5000, 700)}),
        ("three", {"ante": 5, "blinds": (0, 0, 0), "stack": (3, 900, 400)}),
        ("recall", {"ante": 10, "bet_sizes": (15, 50)}),
    ],
)
def test_it_takes_the_actions_that_python_takes(ask, bots, solved_folders, name, stakes):
    player = rounded_player(solved_folders[name], **stakes)
    rules, turns = player.game.betting, random_turns(player.game, random.Random(name), 600)
    given = stakes_request(rules.ante, rules.blinds, rules.stack or (), rules.bet_sizes) if stakes else ("stakes",)
    requests = [("act", 7, number, hand, betting) for hand, betting, number in turns]
    found = ask(("open", bots[name]), ("verify",), given, ("threads", *requests[-1][1:]), *requests)
    assert found == [0, 0, 0, 0, *(expected_line(player, *turn) for turn in turns)]


def test_mangled_input_is_refused_just_where_python_refuses_it(ask, bots, solved_folders):
    player, draw = rounded_player(solved_folders["no-limit"]), random.Random(0)
    turns, expected = [], []
    for hand, betting, number in random_turns(player.game, draw, 3000):
        place = draw.randint(0, len(betting))
        added = draw.choice([*"fcr/059-é ", "", "9" * 30, "r200"])
        turns.append((hand, betting[:place] + added + betting[place + draw.randint(0, 2) :], number))
        try:
            expected.append(expected_line(player, *turns[-1]))
        except InputError:
            expected.append(None)
    _, *found = ask(("open", bots["no-limit"]), *(("act", 7, number, hand, text) for hand, text, number in turns))
    assert [each if isinstance(each, str) else None for each in found] == expected
    assert {each for each in found if isinstance(each, int)} == set(range(OTHER_ROUND, BAD_BETTING + 1))


def test_each_fault_has_its_error(ask, bots):
    cases = [("AsAs", "", BAD_TEXT), ("AsKs", "x", BAD_BETTING), ("AsKs", "cf", ILLEGAL_FOLD), ("AsKs", "r150", ILLEGAL_RAISE),
             ("AsKs", "cc", NOBODY_TO_ACT), ("AsKs", "cc/", OTHER_ROUND)]  # fmt: skip
    found = ask(("open", bots["no-limit"]), *(("act", 0, 0, hand, betting) for hand, betting, _ in cases), ("nulls",))
    assert found == [0, *(error for *_, error in cases), " ".join([str(NULL)] * 6)]
    for stakes in [(0, (0, 0), (9, 9)), (-1, (2, 1), (9, 9)), (0, (2, 1), (9, 0)), (0, (2**62, 1), (9, 9)), (2**63 - 1, (2, 1), (9, 9))]:  # fmt: skip
        assert ask(("open", bots["no-limit"]), stakes_request(*stakes), ("act", 0, 0, "AsKs", ""))[2] == BAD_STAKES


def test_no_damaged_or_mixed_folder_passes(ask, bots, tmp_path):
    whole, draw = (bots["no-limit"] / "strategy.table").read_bytes(), random.Random(0)
    index_end = int.from_bytes(whole[32:40], "little")

    def changed(place):
        return whole[:place] + bytes([whole[place] ^ 1 << draw.randrange(8)]) + whole[place + 1 :]

    cases = [(changed(place), [DAMAGED, NULL]) for place in [*range(24, 56), *draw.sample(range(56, index_end), 20)]]
    cases += [(whole[:size], [DAMAGED, NULL]) for size in (0, 10, 500, index_end, len(whole) - 1)]
    cases += [(changed(place), [0, DAMAGED]) for place in (index_end, len(whole) - 100, len(whole) - 1)]
    cases += [((bots["no-limit"] / "buckets.table").read_bytes(), [WRONG_FORMAT, NULL]), (None, [CANNOT_READ, NULL])]
    cases += [((bots["three"] / "strategy.table").read_bytes(), [OTHER_BUCKETS, NULL])]
    requests = []
    for number, (damaged, _) in enumerate(cases):
        (folder := tmp_path / str(number)).mkdir()
        (folder / "buckets.table").symlink_to(bots["no-limit"] / "buckets.table")
        if damaged is not None:
            (folder / "strategy.table").write_bytes(damaged)
        requests += [("open", folder), ("verify",)]
    assert ask(*requests) == [result for _, results in cases for result in results]


def test_the_command_writes_the_same_files_and_the_example_plays_them(solved_folders, bots, tmp_path):
    assert run("export", solved_folders["no-limit"], "--format", "c", "--strategy", "--to", tmp_path).returncode == 0
    assert contents(tmp_path) == contents(bots["no-limit"])
    subprocess.run(["cc", *STRICT, "-I.", "-o", "play", ROOT / "examples/play.c", *SOURCES], cwd=tmp_path, check=True)
    done = subprocess.run(["./play", ".", "AsKs-QsTh-7h", "cc/cc/r2000"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "c\n")
    done = subprocess.run(["./play", ".", "AsKs", "r150"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and "too small" in done.stderr


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--format", "raw", "--strategy"], "--strategy is for --format c"),
        (["--format", "c", "--solve", "cfr"], "--solve goes with --strategy"),
        (["--format", "c", "--strategy", "--round", "river"], "takes no --round"),
        (["--format", "c", "--strategy", "--solve", "egt"], "is missing"),
    ],
)
def test_an_export_that_cannot_be_made_writes_nothing(solved_folders, tmp_path, flags, cause):
    assert_refused(run("export", solved_folders["recall"], *flags, "--to", tmp_path), cause)
    assert not contents(tmp_path)
