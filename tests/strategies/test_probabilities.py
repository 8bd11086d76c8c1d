"""The probabilities that users get, held against OpenSpiel, Kuhn's equilibrium and the files as plain h5py reads them."""

import shutil

import h5py
import numpy as np
import pyspiel
import pytest
from open_spiel.python.algorithms.exploitability import exploitability
from open_spiel.python.policy import TabularPolicy

import abstraction_cli
from abstraction_cli.games.cards import format_hand
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import indexer_of
from tests.support import ROOT, build, records

COARSE = {"river": {"method": "expectation", "buckets": 6}}


def openspiel_exploitability(name, strategy):
    """Ask for every information set of OpenSpiel's game by hand and betting string, as a bot would."""
    game = pyspiel.load_game(f"{name}_poker")
    cards = ["Js", "Qs", "Ks"] if name == "kuhn" else ["Js", "Jh", "Qs", "Qh", "Ks", "Kh"]
    policy, seen = TabularPolicy(game), set()

    def visit(state, dealt, betting):
        if state.is_chance_node():
            for card in state.legal_actions():
                visit(state.child(card), [*dealt, cards[card]], betting + ("/" if len(dealt) == 2 else ""))
        elif not state.is_terminal():
            letters = "fcr" if name == "leduc" else "fc" if betting.endswith("r") else "cr"
            if (key := state.information_state_string()) not in seen:
                seen.add(key)
                found = strategy.probabilities("-".join([dealt[state.current_player()], *dealt[2:]]), betting)
                assert list(found) == [letters[action] for action in state.legal_actions()]
                policy.policy_for_key(key)[state.legal_actions()] = list(found.values())
            for action in state.legal_actions():
                visit(state.child(action), dealt, betting + letters[action])

    visit(game.new_initial_state(), [], "")
    return exploitability(game, policy)


@pytest.mark.parametrize(
    ("game", "rounds", "flags"),
    [("kuhn", {}, []), ("leduc", {}, []), ("leduc", COARSE, ["--solver", "egt"]), ("leduc", COARSE, ["--asymmetric"])],
    ids=["kuhn", "leduc", "egt", "asymmetric"],
)
def test_openspiel_finds_the_exploitability_that_evaluate_reports(tmp_path, game, rounds, flags):
    build(tmp_path / "out", game, **rounds)
    [record] = records("evaluate", tmp_path / "out", "--exploitability", "--iterations", 30, *flags)
    found = openspiel_exploitability(game, abstraction_cli.load(tmp_path / "out").strategy())
    assert found == pytest.approx(record["exploitability"], abs=1e-5)
    assert found > 1e-3  # so that the two are not merely both near 0


@pytest.mark.parametrize(
    "flags", [[], ["--solver", "egt", "--iterations", 500], ["--deals", 100, "--iterations", 2_000_000]], ids=str
)
def test_every_solver_finds_kuhns_equilibrium(tmp_path, flags):
    # Kuhn 1950: the first seat bluffs a jack with any probability up to 1/3, and all else follows from that.
    build(tmp_path / "out", "kuhn")
    records("solve", tmp_path / "out", *flags)
    strategy = abstraction_cli.load(tmp_path / "out").strategy()
    bluff = strategy.probabilities("Js")["r"]
    assert 0 <= bluff <= 1 / 3 + 0.01
    expected = {
        ("", "r"): [bluff, 0, 3 * bluff],
        ("cr", "c"): [0, bluff + 1 / 3, 1],
        ("c", "r"): [1 / 3, 0, 1],
        ("r", "c"): [0, 1 / 3, 1],
    }
    for (betting, action), of_cards in expected.items():
        found = [strategy.probabilities(card, betting)[action] for card in ("Js", "Qs", "Ks")]
        assert found == pytest.approx(of_cards, abs=0.02)


def plain_probabilities(folder, file, game, hand, betting, *, seat):
    """As docs/file-format.md tells a reader of the files to find them."""
    round_name = game.round_names[betting.count("/")]
    with h5py.File(folder / f"{round_name}.h5") as buckets, h5py.File(folder / file) as stored:
        index = indexer_of(game, tuple(buckets.attrs["groups"].tolist())).index(np.array([hand]))[0]
        row = stored[f"seat{seat}_{round_name}_average"][buckets["buckets"][index]].astype(float)
        names = stored[f"seat{seat}_{round_name}_actions"][()].tobytes().decode().split()
    weights = {action: row[names.index(betting + action)] for action in "fcr" if betting + action in names}
    return {action: weight / sum(weights.values()) for action, weight in weights.items()}


@pytest.mark.parametrize(
    ("name", "file"), [("cfr", "strategy.h5"), ("egt", "strategy-egt.h5"), ("sampled-0", "strategy-sampled-0.h5")]
)
def test_the_files_of_format_version_1_are_read(tmp_path, name, file):
    folder = shutil.copytree(ROOT / "tests" / "data" / "version-1" / "leduc", tmp_path / "leduc")
    game, strategy = load_game("leduc"), abstraction_cli.load(folder).strategy(name)
    assert strategy.name == name
    for hand, betting, seat in [([0], "", 1), ([8], "r", 2), ([5], "cr", 1), ([8, 9], "crc/", 1), ([4, 0], "cc/r", 2)]:
        expected = plain_probabilities(folder, file, game, hand, betting, seat=seat)
        assert strategy.probabilities(format_hand(game, hand), betting) == pytest.approx(expected)


def test_four_rounds_with_blinds(holdem20_copy):
    records("solve", holdem20_copy, "--iterations", 400_000, "--deals", 100)
    game, strategy = load_game("holdem-20"), abstraction_cli.load(holdem20_copy).strategy()
    random = np.random.default_rng(0)
    for betting, seat in [("", 2), ("r", 1), ("rc/", 1), ("rc/cr", 1), ("rc/rc/c", 2), ("rc/rc/rc/r", 2)]:
        hand = random.permutation(20)[: game.cards_seen(betting.count("/"))].tolist()
        expected = plain_probabilities(holdem20_copy, "strategy-sampled-0.h5", game, hand, betting, seat=seat)
        assert strategy.probabilities(format_hand(game, hand), betting) == pytest.approx(expected)
    # Nobody folds a royal flush.
    assert strategy.probabilities("AsKs-QsJsTs-Th-Td", "rc/rc/rc/r")["f"] < 0.01


def test_the_equilibrium_is_looked_up_by_real_cards(tmp_path):
    build(tmp_path / "out", "leduc", river={"method": "ehs", "buckets": 2})
    [record] = records("evaluate", tmp_path / "out", "--against", "equilibrium", "--iterations", 200)
    loaded = abstraction_cli.load(tmp_path / "out")
    found = openspiel_exploitability("leduc", loaded.strategy("equilibrium"))
    assert found == pytest.approx(record["opponent_gap"], abs=1e-5)
    assert loaded.strategy().name == "cfr"
