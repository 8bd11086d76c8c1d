"""What a `.game` file means is taken from the dealer's `readGame`, in game.cc of jblespiau/project_acpc_server."""

from dataclasses import replace

import pytest

from abstraction_cli.errors import InputError
from abstraction_cli.games.game_file import load_game
from tests.games.foreign_games import ACPC, edited, read

HOLDEM = load_game("holdem")
NO_LIMIT = {"limit": "nolimit"}


@pytest.mark.parametrize(
    "changes",
    [{"END GAMEDEF": ""}, {"END GAMEDEF": "end gamedef, and then\nnumRanks = 5"}, {"GAMEDEF\nlimit": ""},
     {"blind = 2 1": "blind = 2 1 0 0", "2 2 4 4": "2 2 4 4 8", "= 13": "= 13 7", "0 3 1 1": "0 3 1 1 1"},
     {"numSuits = 4": "numSuits = 2\nnumSuits = 4\nnumSuits = ?"}, {"3 4 4 4": "9 9 4 4\nmaxRaises 3 4"},
     {"numSuits = 4": "numSuits4", "blind = 2 1": "blind==+2=01; the big one first"}, {"limit": "limited betting"},
     {"# heads-up": "A title, which nobody reads\n// stack = 1 1"}, {"limit": "limit\nstack = 2147483647 2147483647"}],
)  # fmt: skip
def test_what_the_dealer_passes_over_changes_nothing(tmp_path, changes):
    assert read(tmp_path, edited(ACPC, changes)) == (HOLDEM, "")


@pytest.mark.parametrize(
    ("changes", "betting", "notice"),
    [({"2 1 1 1": "2"}, {}, "line 8: firstPlayer has fewer values than rounds, so it counts as 2 1 1 1"),
     ({"3 4 4 4": "3 4"}, {"max_bets": (3, 4, 255, 255)}, "counts as 3 4 255 255"),
     ({"3 4 4 4": "3,4,4,4"}, {"max_bets": (3, 255, 255, 255)}, "line 9: maxRaises cannot be read from ',4,4,4' on"),
     ({"3 4 4 4": "3 4 -1 1000"}, {"max_bets": (3, 4, 255, 232)}, "1000 counts as 232"),
     ({"maxRaises": "max_raises"}, {"max_bets": (255,) * 4}, "line 9: unknown key 'max_raises' is ignored"),
     ({"limit": "no limit"}, {}, "Did you mean 'nolimit'"), ({"limit": "ante = 5"}, {}, "unknown key 'ante' is ignored"),
     ({"limit": "nolimit\nlimit"}, {}, "line 4: limit overrides the nolimit"),
     ({"numSuits": "  maxRaises = 1 1 1 1\nnumSuits"}, {}, "line 10: this indented maxRaises is ignored"),
     ({"maxRaises": "\tmaxRaises"}, {}, "line 9: indented keys are read here, but the ACPC dealer ignores them")],
)  # fmt: skip
def test_a_likely_slip_gets_a_notice(tmp_path, changes, betting, notice):
    game, notices = read(tmp_path, edited(ACPC, changes))
    assert game == replace(HOLDEM, betting=replace(HOLDEM.betting, **betting))
    assert notice in notices


def test_a_short_deck_keeps_the_highest_ranks_and_equal_blinds_are_an_ante(tmp_path):
    game, _ = read(tmp_path, edited(ACPC, {"= 13": "= 5", "blind = 2 1": "blind = 3 3"}))
    assert (game.ranks, game.ace_low_straight, game.betting.ante, game.betting.blinds) == ("TJQKA", False, 3, (0, 0))


def test_no_limit_gets_pot_and_all_in_from_the_shorter_stack(tmp_path):
    game, _ = read(tmp_path, edited(ACPC, {"limit": "nolimit\nstack = 500 200 7", "maxRaises = 3 4 4 4": ""}))
    assert game.betting == load_game("holdem-nolimit").betting


@pytest.mark.parametrize(
    ("changes", "cause"),
    [(NO_LIMIT, "it is nolimit and gives no stack"), ({"blind = 2 1": "blind = 0 0"}, "blind is 0 0"),
     ({"blind = 2 1": "blind = 2 -1"}, "blind is 2 -1"), ({"2 2 4 4": "2 0 4 4"}, "raiseSize is 0 in round 2"),
     ({"limit": "stack = 9 0", "blind = 2 1": "blind = 2 0"}, "a stack of 0 cannot call the blind of 2"),
     ({"limit": "nolimit\nstack = 2000000000 2000000000"}, "stack is 2000000000")],
)  # fmt: skip
def test_betting_that_the_solvers_cannot_play_leaves_the_cards(tmp_path, changes, cause):
    game, _ = read(tmp_path, edited(ACPC, changes))
    assert (game.cards_digest, game.betting) == (HOLDEM.cards_digest, None)
    assert cause in game.unsolvable


def test_a_raise_size_of_zero_is_harmless_where_nobody_may_raise(tmp_path):
    game, _ = read(tmp_path, edited(ACPC, {"2 2 4 4": "2 0 4 4", "3 4 4 4": "3 0 4 4"}))
    assert game.betting.max_bets == (3, 0, 4, 4)


def test_board_cards_in_the_first_round_come_after_a_round_with_no_bets(tmp_path):
    text = edited(ACPC, {"NUMROUNDS 4": "numRounds 2", "0 3 1 1": "3 1"})
    game, notices = read(tmp_path, text.replace("blind = 2 1", "blind = 1 1"))
    assert (game.board_cards, game.betting.max_bets, game.betting.first_player) == ((0, 3, 1), (0, 3, 4), (1, 2, 1))
    assert "numBoardCards = 3 1 is built as 0 3 1" in notices
    assert "only with equal blinds" in read(tmp_path, text)[0].unsolvable


def test_a_later_round_with_no_board_cards_shares_the_buckets_of_the_one_before(tmp_path):
    text = edited(ACPC, {"0 3 1 1": "0 3 0 1"})
    game, notices = read(tmp_path, text)
    assert (game.board_cards, game.betting) == ((0, 3, 1), None)
    assert "deals nothing in round 3" in game.unsolvable
    assert "is built as 0 3 1" in notices
    assert read(tmp_path, text.replace("3 4 4 4", "3 4 0 5"))[0].betting.max_bets == (3, 4, 5)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("numSuits", "numSuit", "numSuits is missing .line 10: unknown key 'numSuit'"),
     ("0 3 1 1", "0 3", "line 13: numBoardCards needs 4 values"), ("= 13", "= many", "line 11: numRanks takes whole numbers"),
     ("= 13", "= 14", "line 11: numRanks must be from 1 to 13"), ("= 13", "= 2", "line 11: .* need 9 cards"),
     ("NUMROUNDS 4", "numRounds 5", "line 5: numRounds must be from 1 to 4"), ("numPlayers = 2", "", "numPlayers is missing"),
     ("blind = 2 1", "blind = 2", "line 6: blind needs 2 values"), ("blind = 2 1", "blind = 2,1", "line 6: .* not ',1'"),
     ("blind = 2 1", "blind = 2 1\nblind = 4", "line 7: blind needs 2 values"), ("2 2 4 4", "", "line 7: raiseSize needs 4"),
     ("2 1 1 1", "1 0 0 0", "line 8: firstPlayer counts the seats from 1 to 2"), ("limit", "stack = 9", "line 3: stack needs 2"),
     ("limit", "stack = 1 9", "line 3: player 1's stack, 1, is less than their blind"),
     ("numHoleCards = 2", "numHoleCards = 5", "line 12: numHoleCards must be from 1 to 4"),
     ("0 3 1 1", "0 5 2 2", "line 13: .* 11 cards, and the limit is 10"), ("0 3 1 1", "1 1 1 1", "line 13: .* 4 times")],
)  # fmt: skip
def test_bad_acpc_files_are_refused_in_their_own_words(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=rf"holdem\.game: {cause}"):
        read(tmp_path, edited(ACPC, {old: new}))
