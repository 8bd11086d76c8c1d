"""Every parser of users' text, as a function of bytes. Each must return, or raise InputError with one line."""

import functools
from dataclasses import replace
from types import SimpleNamespace

from abstraction_cli.betting.state import State
from abstraction_cli.errors import InputError
from abstraction_cli.games.cards import format_hand
from abstraction_cli.games.game_file import game_of_table, load_game
from abstraction_cli.games.hand_lists import NO_CARD
from abstraction_cli.inputs.shipped import CONFIGS, GAMES
from abstraction_cli.inputs.text import read_lines
from abstraction_cli.notation.hand_files import batches_of_lines
from abstraction_cli.notation.hands import parse_hand
from abstraction_cli.pipeline.config import load_config
from abstraction_cli.playing.dealer_client import Seat
from abstraction_cli.playing.table import Table
from abstraction_cli.playing.typed_actions import typed_action
from abstraction_cli.runtime.units import parse_bytes
from tests.playing.support import random_player

HOLDEM = load_game("holdem")
TABLE = Table(load_game("holdem-100bb"))
ACPC = (
    "GAMEDEF\nlimit\nnumPlayers = 2\nnumRounds = 2\nblind = 1 1\nraiseSize = 2 4\nfirstPlayer = 1 1\nmaxRaises = 2 2\n"
    "numSuits = 2\nnumRanks = 3\nnumHoleCards = 1\nnumBoardCards = 0 1\nEND GAMEDEF\n"
)


def _game(path):
    game = load_game(str(path))
    assert game_of_table(game.to_table()) == game
    return game


def _dealers_lines(path):
    """They are for a seat that always calls."""
    seat = Seat(SimpleNamespace(game=TABLE.game, table=TABLE, act=lambda *_: "c"))
    return [seat.answer(line) for line in path.read_bytes().decode("ascii", "replace").splitlines()], seat.score.total


def _typed(path):
    """What a person types at the first turn of a hand, which must come to a legal action."""
    least, largest = TABLE.after("").raise_range
    action = typed_action(path.read_bytes().decode(errors="replace"), State.first(TABLE.rules), (least, largest))
    assert action in ("f", "c") or least <= int(action[1:]) <= largest
    return action


def _hands(path):
    batches = batches_of_lines(HOLDEM, read_lines(path), "list", lambda notice: None)
    hands = [tuple(card for card in row if card != NO_CARD) for batch in batches for row in batch.tolist()]
    assert all(parse_hand(HOLDEM, format_hand(HOLDEM, hand)) == hand for hand in hands)
    return hands


@functools.cache
def _player():
    """Its table is deeper than its tree, and has unequal stacks."""
    solved = load_game("holdem-nolimit")
    return random_player(solved, replace(solved, betting=replace(solved.betting, stack=(900, 500))))


def _turn(path):
    """A hand and its betting, which the C player reads. Its answer must be legal."""
    hand, _, betting = path.read_bytes().decode(errors="surrogateescape").rpartition(":")
    action = _player().act(hand, betting)
    assert action in _player().probabilities(hand, betting) and _player().translation(betting)
    try:
        return _player().table.after(betting + action)
    except InputError as error:
        raise AssertionError(error) from None


# By file name: the parser, and a clean file.
PARSERS = {
    "config.toml": (lambda path: load_config(str(path)), (CONFIGS / "holdem-krwemd.toml").read_text()),
    "game.toml": (_game, (GAMES / "holdem-nolimit.toml").read_text()),
    "chosen.toml": (
        _game,
        (GAMES / "holdem-100bb.toml").read_text() + '[betting.sizes_after]\n"" = [0.5, "3bb"]\n"r200c/c" = []\n',
    ),
    "by-stake.toml": (
        lambda path: load_config(str(path), notice=lambda text: None),
        'game = "holdem-nolimit"\ninformation_sets = "9MB"\nby_stake = true\nchoose_sizes = true\n',
    ),
    "rules.game": (_game, ACPC),
    "string.txt": (
        _game,
        "universal_poker(betting=limit,numRounds=2,blind=1 1,raiseSize=2 4,numRanks=3,numBoardCards=0 1)\n",
    ),
    "holdem_params": (
        _game,
        "GameName holdem\nMaxStreet 1\nNumRanks 5\nNumSuits 4\nNumHoleCards 2\nNumFlopCards 1\nAnte 0\nSmallBlind 1\nBigBlind 2\nFirstToAct 1,0\nNumPlayers 2\n",
    ),
    "dealer.lines": (
        _dealers_lines,
        "MATCHSTATE:0:7::AsKd|\nMATCHSTATE:0:7:r250:AsKd|\nMATCHSTATE:0:7:r250c/:AsKd|/7h9hQh\n"
        "MATCHSTATE:0:7:r250c/c:AsKd|/7h9hQh\nMATCHSTATE:0:7:r250c/cr10000:AsKd|/7h9hQh\n"
        "MATCHSTATE:0:7:r250c/cr10000c//:AsKd|8c8d/7h9hQh/2c/Kc\nMATCHSTATE:1:8::|2s2h\n",
    ),
    "typed.lines": (_typed, "raise to 2.5 bb"),
    "hands.csv": (_hands, 'id,hand\n1,AsKd\n2,"2s 2h, 7h 10h Qh"\n'),
    "hands.txt": (_hands, "AsKd\nAsKd-7h9hQh-2c\n2s2h7hThQh\n"),
    "columns.csv": (_hands, '#,board,hand1,hand2,note\n1,7h9hQh,AsKd,8c8d,x\n2,,"77+, ATs+",,y\n'),
    "ranges.txt": (_hands, "AA\nA5s-A2s,KJo+:0.5\nAKs-7h9hQh\n"),
    "charts.txt": (_hands, "[35.0]KdQd[/35.0],QQ@40\n23.1%, 22+ Ax+ KQo+ 98\nAdQd-Ad9d,9c9s+\n"),
    "monker.rng": (_hands, "KK\n1.0;1840.0\nK9s\n0.45;35.5\nK9o\n0.0;-500.0\n"),
    "many.phhs": (_hands, "[1]\nvariant = 'NT'\nactions = ['d dh p1 AsKd']\n[2]\nvariant = 'PO'\nactions = []\n" * 2),
    "match.log": (_hands, "STATE:0:cc/cr4f:AsKd|8c8d/7h9hQh:-2|2:one|two\nSCORE:-2|2:one|two\n"),
    "hand.phh": (_hands, "variant = 'NT'\nactions = ['d dh p1 AsKd', 'd dh p2 ????', 'd db 7h9hQh', 'p2 sm 8c8d']\n"),
    "turn.txt": (_turn, "AsKd-7h9hQh-2c:r5r14c/r20c/cr33"),
    "size.txt": (lambda path: parse_bytes("--memory", "".join(read_lines(path))), "1.5 GiB"),
}


def attempt(folder, name, data):
    """The parser's result, or None if it refused."""
    (folder / name).write_bytes(data)
    try:
        return PARSERS[name][0](folder / name)
    except InputError as error:
        message = str(error)
    assert "\n" not in message
    assert len(message) < 2000
    return None
