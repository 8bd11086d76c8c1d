import pytest

from abstraction_cli.errors import InputError
from abstraction_cli.games.game_file import game_of_table, load_game
from abstraction_cli.inputs.shipped import GAMES, shipped_names
from tests.games.foreign_games import ACPC, SLUMBOT, read

SHIPPED = [
    "flop-holdem",
    "holdem",
    "holdem-100bb",
    "holdem-20",
    "holdem-200bb",
    "holdem-6max",
    "holdem-nolimit",
    "kuhn",
    "leduc",
    "numeral211",
    "omaha",
    "rhode-island",
    "short-deck",
]


def test_the_shipped_games_survive_storage():
    assert shipped_names(GAMES) == SHIPPED
    for game in map(load_game, SHIPPED):
        assert game_of_table(game.to_table()) == game


def test_rounds_are_named_by_how_many_there_are():
    assert load_game("rhode-island").round_names == ("preflop", "flop", "river")
    assert load_game("leduc").round_named("River") == 1
    assert load_game("kuhn").round_named("river") == load_game("kuhn").round_named("preflop") == 0
    with pytest.raises(InputError, match="leduc has no turn"):
        load_game("leduc").round_named("turn")


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"suit": 4}, "unknown key 'suit'. Did you mean 'suits'"), ({"suits": 5}, "suits must be a whole number from 1 to 4"),
     ({"suits": True}, "not True"), ({"ranks": "2234"}, "different characters"), ({"ranks": "KA"}, "need 9 cards"),
     ({"board_cards": [1, 3]}, "0 for the first"), ({"board_cards": []}, "1 to 4 rounds"),
     ({"board_cards": [0, 9]}, "sees 11 cards"), ({"ranking": ["pair", "high card"]}, "leaves out 'quads'"),
     ({"ranking": ["flsh"]}, "Did you mean 'flush'"), ({"ranking": ["pair", "Pair"]}, "twice"),
     ({"ace_low_straight": "yes"}, "true or false"), ({"Suits": 4}, "given twice"),
     ({"betting": {"ante": 1, "bet_sizes": [1]}}, "one entry for each of the 4 rounds"),
     ({"betting": {"bet_sizes": [1, 1, 1, 1]}}, "ante or blinds"), ({"betting": 3}, "expected a table"), ({"unsolvable": "why"}, "this game has one"),
     ({"betting": {"ante": 1, "pot_fractions": [1]}}, "'stack' is missing"),
     ({"hole_cards_used": 3}, "hole_cards_used must be a whole number from 1 to 2"), ({"hole_cards_used": 0}, "from 1 to 2"),
     ({"hole_cards_used": 1, "board_cards": [0, 1, 1, 1]}, "leaves 4 of a hand's 5 cards to come from the board, which has only 3"),
     ({"betting": {"ante": 1, "bet_sizes": [1] * 4, "pot_limit": True}}, "not with bet_sizes"),
     ({"betting": {"ante": 1, "stack": 9, "pot_fractions": [1.5], "pot_limit": True}}, "pot_fractions has 1.5")],
)  # fmt: skip
def test_bad_rules_name_their_cause(change, cause):
    with pytest.raises(InputError, match=cause):
        game_of_table(load_game("holdem").to_table() | change)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_game_files_are_read_as_windows_saves_them(tmp_path, encoding):
    for name, text in (("holdem.toml", (GAMES / "holdem.toml").read_text()), ("holdem.game", ACPC)):
        (tmp_path / name).write_bytes(text.replace("\n", "\r\n").encode(encoding))
        assert load_game(str(tmp_path / name)) == load_game("holdem")


def test_stored_rules_keep_their_keys():
    # Digests of stored files are taken over these keys, so a new field must be left out at its default.
    keys = [
        "name",
        "ranks",
        "suits",
        "hole_cards",
        "board_cards",
        "hand_size",
        "ace_low_straight",
        "ranking",
        "betting",
    ]
    assert list(load_game("holdem").to_table()) == keys


@pytest.mark.parametrize("name", ["rules", "rules.txt", "rules.toml", "rules.game"])
def test_a_files_format_is_told_by_its_content(tmp_path, name):
    holdem = load_game("holdem")
    without_frame = ACPC.replace("END GAMEDEF", "").replace("GAMEDEF", "")
    for text in (ACPC, without_frame, (GAMES / "holdem.toml").read_text()):
        game, _ = read(tmp_path, text, name)
        assert (game.cards_digest, game.betting) == (holdem.cards_digest, holdem.betting)
    assert read(tmp_path, SLUMBOT, name)[0].name == "tiny"
    assert read(tmp_path, "# small\nuniversal_poker(\n  numRanks=3,\n)\n", name)[0].ranks == "234"


def test_a_config_or_an_empty_file_is_not_taken_for_a_game(tmp_path):
    with pytest.raises(InputError, match="is empty"):
        read(tmp_path, "# to do\n")
    with pytest.raises(InputError, match=r"build config, not a game\. Its game is 'leduc'"):
        read(tmp_path, 'game = "leduc"', "config.toml")


def test_notices_go_to_stderr_unless_the_caller_takes_them(tmp_path, capsys):
    (tmp_path / "g.game").write_text(ACPC.replace("maxRaises", "maxRaise"))
    load_game("g.game", tmp_path)
    printed = capsys.readouterr()
    assert printed.out == ""
    assert f"notice: {tmp_path / 'g.game'}: line 9: unknown key 'maxRaise'" in printed.err
