"""Small builds and boards that between them run each of the papers' methods on each kind of table that it works on."""

import hashlib
import itertools
import json

import numpy as np

import abstraction_cli
from abstraction_cli.games.cards import deck_cards
from abstraction_cli.games.game_file import load_game
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.notation.written_cards import read_cards
from tests.support import ROOT, build

PINNED = json.loads((ROOT / "tests" / "data" / "pinned-digests.json").read_text())

GAMES = {
    "tiny": 'ranks = "9TJQKA"\nsuits = 2\nhole_cards = 2\nboard_cards = [0, 2, 1, 1]\nhand_size = 3\n',
    "one-round": 'ranks = "6789TJQKA"\nsuits = 4\nhole_cards = 2\nboard_cards = [0]\nhand_size = 2\n',
    # With 32 cards, this is the smallest deck on which suits are merged.
    "small-omaha": 'ranks = "789TJQKA"\nsuits = 4\nhole_cards = 4\nhole_cards_used = 2\nboard_cards = [0, 2, 1]\n',
    "long-omaha": 'ranks = "789TJQKA"\nsuits = 4\nhole_cards = 4\nhole_cards_used = 2\nboard_cards = [0, 1, 1, 1]\n',
}


def by(method, buckets=None, **more):
    return {"method": method, **({"buckets": buckets} if buckets else {}), **more}


def potential(buckets, **more):
    return by("potential-emd", buckets, **more)


# Each is a game, the top of a config, and the settings of each round.
BUILDS = {
    "indexed ehs": ("holdem-20", "", [by("ehs", 8), by("ehs", 30, power=2), by("ehs", 30), by("ehs", 20, power=2)]),
    "indexed emd, ochs": ("holdem-20", "seed = 3", [by("emd", 8), by("emd", 40), by("emd", 40), by("ochs", 40)]),
    "indexed greedy": ("holdem-20", "", [potential(6), potential(20), potential(20), by("ochs", 30, opponent_clusters=10)]),
    "indexed exact, sliced": ("holdem-20", "bins = 17", [potential(6, distance="sliced"), potential(20, distance="exact"), by("emd", 30), by("ehs", 20)]),
    "indexed medoids": ("tiny", "", [potential(5, centres="medoids"), by("lossless"), potential(12, distance="sliced"), by("lossless")]),
    "indexed, three opponents": ("holdem-20", "opponents = 3", [by("ehs", 8), potential(20), by("emd", 20), by("ochs", 20)]),
    "indexed, sampled": ("short-deck", "", [by("lossless"), potential(20), by("emd", 20), by("ochs", 20)]),
    "indexed, one round": ("one-round", "", [by("ochs", 12, opponent_clusters=4)]),
    "indexed winrates": ("tiny", "", [by("poi"), by("pwi"), by("poi"), by("krwemd", 20, recall=0)]),
    "history lossless": ("tiny", "", [by("lossless")] * 4),
    "history winrates": ("tiny", "", [by("krwi"), by("kroi"), by("krwi", recall=1), by("kroi")]),
    "history krwemd": ("numeral211", "", [by("krwemd", 10), by("krwemd", 50), by("krwemd", 60, weights="linear")]),
    "history expectation": ("holdem-20", "", [by("expectation", count) for count in (5, 20, 60, 150)]),
    "history potential-l2": ("tiny", "", [by("potential-l2", count) for count in (4, 12, 30, 70)]),
    "merged ehs": ("long-omaha", "", [by("ehs", 9, power=2), by("ehs", 20, power=2), by("ehs", 20), by("ehs", 20, power=2)]),
    "merged emd, ochs": ("long-omaha", "seed = 3", [by("emd", 9), by("emd", 12), by("emd", 12), by("ochs", 12)]),
    "merged sliced": ("small-omaha", "", [potential(9, distance="sliced"), potential(12, distance="sliced"), by("ehs", 15)]),
    "merged greedy": ("small-omaha", "", [by("lossless"), potential(8), by("ochs", 10, opponent_clusters=5)]),
}  # fmt: skip

_RANGES = {"range": "77+,ATs+,KQs:0.5", "own_range": "22+,A2s+,KTo+:0.25", "opponents": 2, "seed": 5, "bins": 21}
# Each is a game, a board, a round and the other arguments of board_buckets.
BOARDS = {
    f"{game} {round_name} {method}{' with ranges' * bool(more)}": (game, board, round_name, {"method": method, **more})
    for game, board, mores in [("holdem", "7h9hQs", [{}, _RANGES]), ("holdem-20", "ThJhAs", [{}])]
    for more in mores
    for round_name, methods in [("flop", ["potential-emd"]), ("turn", ["ehs", "emd", "potential-emd"]), ("river", ["ehs", "ochs"])]
    for method in methods
}  # fmt: skip


def digests_in(folder):
    """For each round, the start of its table's SHA-256, and of the digest by which a build knows it to be current."""
    return {each.file.path.stem: f"{each.sha256[:16]} {each.digest[:16]}" for each in MapFolder(folder).maps.values()}


def build_digests(name, folder):
    game, top, rounds = BUILDS[name]
    if game in GAMES:
        (folder / f"{game}.toml").write_text(GAMES[game])
        game = folder / f"{game}.toml"
    names = load_game(str(game)).round_names
    build(folder / "out", game, top, **dict(zip(names, rounds, strict=True)))
    return digests_in(folder / "out")


def board_digest(name):
    """The start of the SHA-256 of the buckets of every hand that can follow the board."""
    game_name, text, round_name, more = BOARDS[name]
    game = load_game(game_name)
    board = read_cards(game, text.lower()).cards
    unseen = [card for card in deck_cards(game) if card not in board]
    to_come = game.board_size(game.round_named(round_name)) - len(board)
    holes, deals = (np.array(list(itertools.combinations(unseen, size)), np.uint8) for size in (2, to_come))
    hole, deal = np.nonzero((holes[:, None, :, None] != deals[:, None]).all(axis=(2, 3)))
    cards = np.hstack([holes[hole], np.tile(np.uint8(board), (len(hole), 1)), deals[deal]])
    buckets = abstraction_cli.board_buckets(game_name, text, round_name, 60, **more).buckets(cards)
    return hashlib.sha256(buckets.astype("<u2").tobytes()).hexdigest()[:16]
