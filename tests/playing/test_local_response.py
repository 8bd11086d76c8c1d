"""Local best response, against known values and against a slow, obvious version."""

import functools
import itertools
import math
import pickle
import re

import numpy as np
import pytest

from abstraction_cli.betting.state import CALLED, FOLD, State
from abstraction_cli.evaluation.playing import exploitability
from abstraction_cli.games.cards import card_sets, deck_cards, format_hand
from abstraction_cli.games.deck import deck_of
from abstraction_cli.games.game_file import load_game
from abstraction_cli.kernels.showdown import Showdowns
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.playing.local_response import BETS, LocalResponse, runouts_of
from abstraction_cli.playing.player import Player
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.strategy import SeatStrategy, Strategy
from abstraction_cli.strategies.builds import playable
from tests import plain
from tests.plain_play import fixed_strategy, random_weights, sequence_names
from tests.playing.support import raise_range
from tests.support import build

CARDS = 'ranks = "TJQK"\nsuits = 2\nhole_cards = 2\nboard_cards = [0, 1, 1]\nhand_size = 3\n'
LIMIT = "blinds = [2, 1]\nfirst_player = [2, 1, 1]\nbet_sizes = [2, 2, 4]\nmax_bets = [2, 2, 2]"
NO_LIMIT = "blinds = [20, 10]\nfirst_player = [2, 1, 1]\nmax_bets = [2, 2, 2]\n"


def random_player(tmp_path, betting, *, raises=True, unreached=False):
    """A random strategy on four buckets a round. With `unreached`, one bucket is left to the player's rule."""
    (tmp_path / "game.toml").write_text(f"{CARDS}[betting]\n{betting}\n")
    rounds = {name: {"method": "ehs", "buckets": 4} for name in ("preflop", "flop", "river")}
    build(tmp_path / "out", tmp_path / "game.toml", threads=1, **rounds)
    maps = MapFolder(tmp_path / "out")
    game, abstraction, seats = maps.game, playable(maps).abstraction, []
    for seat in 0, 1:
        tables = random_weights(game, seat, abstraction, 0)
        for round_, table in enumerate(tables):
            table *= [raises or name[-1] in "fc" for name in sequence_names(game, seat, round_)]
        tables[-1][-2] *= not unreached
        seats.append(SeatStrategy(abstraction, tables.__getitem__))
    return Player(Strategy(game, seats), maps)


def steps(game, betting):
    """Each action of a betting string, with the betting and the state before it."""
    state, before = State.first(game.betting), ""
    for step in re.findall(r"r\d*|[fc/]", betting):
        if step != "/":
            yield before, state, step
        state, before = state.next_round() if step == "/" else state.apply(step), before + step


def chance_of_actions(game, probabilities, seat, cards, betting):
    return math.prod(
        probabilities(format_hand(game, cards[: game.cards_seen(state.round)]), before).get(action, 0)
        for before, state, action in steps(game, betting)
        if state.actor == seat
    )


def reach_by_player(player):
    """The chance of a seat's actions. This product is right until it acts twice after a bet with two readings."""
    return functools.partial(chance_of_actions, player.game, functools.cache(player.probabilities))


def reach_by_readings(player):
    """The same over any number of readings, for a strategy that never raises, and bets between its tree's sizes."""
    probabilities, translation = functools.cache(player.strategy.probabilities), functools.cache(player.translation)

    def reach(seat, cards, betting):
        own = [(before, action) for before, state, action in steps(player.game, betting) if state.actor == seat]
        if not own:
            return 1
        before, action = own[-1]
        return sum(
            chance * chance_of_actions(player.game, probabilities, seat, cards, read + action)
            for read, chance in translation(before).items()
        )

    return reach


def plain_winnings(player, reach, *, shares, first_round, seat, own, board):
    """The paper's algorithm, with the mean over the player's holes and actions."""
    game = player.game

    def showdown(hole, seen):
        """The chance of winning less that of losing."""
        runouts = itertools.combinations(plain.rest_of_deck(game, own + hole + seen), len(board) - len(seen))
        pairs = [[plain.strength(game, each + seen + runout) for each in (own, hole)] for runout in runouts]
        return np.mean([(ours > theirs) - (ours < theirs) for ours, theirs in pairs])

    def ranges(state, betting):
        """For each of the player's holes: the chance that it has it and bets so, and the responder's advantage."""
        seen = board[: game.board_size(state.round)]
        holes = list(itertools.combinations(plain.rest_of_deck(game, own + seen), game.hole_cards))
        chances = np.array([reach(1 - seat, hole + seen, betting) for hole in holes]) / len(holes)
        return chances, np.array([showdown(hole, seen) for hole in holes])

    def raises(state):
        if not (totals := raise_range(state)):
            return []
        wanted = [max(state.spent) + share * (state.pot + state.to_call) for share in shares]
        found = sorted({max(totals[0], math.floor(min(total + 0.5, totals[1]))) for total in wanted})
        return ["r" if state.rules.bet_sizes else f"r{total}" for total in found]

    def best_action(state, betting):
        chances, advantages = ranges(state, betting)
        utilities = {"c": min(state.apply("c").spent) * chances @ advantages}
        if state.to_call:
            utilities["f"] = -state.spent[seat] * chances.sum()
        for action in raises(state):
            folds, _ = ranges(state, betting + action + "f")
            stake = min(state.apply(action).apply("c").spent)
            utilities[action] = state.spent[1 - seat] * folds.sum() + stake * (chances - folds) @ advantages
        return max(utilities, key=lambda action: round(utilities[action] / chances.sum(), 5))

    def value(state, betting):
        chances, advantages = ranges(state, betting)
        if not chances.any():
            return 0
        if state.actor == FOLD:
            return chances.sum() * state.payoffs([0, 0])[seat]
        if state.actor == CALLED:
            if state.is_over or (state.has_all_in and state.round >= first_round):
                return min(state.spent) * chances @ advantages
            return value(state.next_round(), betting + "/")
        if state.actor == seat:
            actions = [best_action(state, betting) if state.round >= first_round else "c"]
        else:
            seen = board[: game.board_size(state.round)]
            holes = itertools.combinations(plain.rest_of_deck(game, own + seen), game.hole_cards)
            actions = set().union(*(player.probabilities(format_hand(game, hole + seen), betting) for hole in holes))
        return sum(value(state.apply(action), betting + action) for action in actions)

    return value(State.first(game.betting), "")


def assert_as_plain(player, reach, *, deals=6, **settings):
    game, deck = player.game, deck_of(player.game)
    cards = np.array([np.random.default_rng(seed).permutation(deck_cards(game)) for seed in range(deals)], np.uint8)
    own = np.stack([deck.hole_numbers(card_sets(cards[:, start : start + 2])) for start in (0, 2)], axis=1)
    fast = LocalResponse(player, least_stake=0, **settings).winnings_of(cards[:, 4:6], own)
    slow = [
        [
            plain_winnings(player, reach, seat=seat, own=deal[2 * seat :][:2], board=deal[4:6], **settings)
            for seat in (0, 1)
        ]
        for deal in map(tuple, cards.tolist())
    ]
    np.testing.assert_allclose(fast, slow, atol=1e-4)


@pytest.mark.parametrize(
    ("betting", "bets", "first_round"),
    [
        (LIMIT, "56", 0),
        (LIMIT, "fc", 0),
        (NO_LIMIT + "stack = 150\npot_fractions = [1]", "fcpa", 0),
        (NO_LIMIT + "stack = [90, 200]\npot_fractions = [1]", "fcpa", 1),
        (NO_LIMIT + "stack = 400\npot_fractions = [1]\npot_limit = true", "fcpa", 1),
    ],
    ids=["limit", "only calls", "no-limit", "unequal stacks", "pot-limit"],
)
def test_it_wins_what_the_plain_version_does_on_the_tree(tmp_path, betting, bets, first_round):
    player = random_player(tmp_path, betting)
    assert_as_plain(player, reach_by_player(player), shares=BETS[bets], first_round=first_round)


def test_it_follows_every_reading_of_its_bets_through_the_hand(tmp_path):
    player = random_player(tmp_path, NO_LIMIT + "stack = 20000\npot_fractions = [0.5, 2]", raises=False)
    assert len(player.translation("cc/r48c/r144")) == 4
    assert_as_plain(player, reach_by_readings(player), shares=(0.7, 1.3), first_round=0)


def test_it_knows_the_players_rule_at_each_of_56_bets(tmp_path):
    betting = NO_LIMIT.replace("[2, 1, 1]", "[2, 1, 1]\nante = 100") + "stack = 3000\npot_fractions = [0.5, 1]"
    player = random_player(tmp_path, betting, raises=False, unreached=True)
    assert_as_plain(player, reach_by_player(player), shares=BETS["56"], first_round=2, deals=12)


def exact_winnings(response):
    """Over every hole and every board in deal order, in both seats."""
    game = response.game
    deals = np.array(list(itertools.permutations(deck_cards(game), 4)), np.uint8)
    deals = deals[deals[:, 0] < deals[:, 1]]
    own = deck_of(game).hole_numbers(card_sets(deals[:, :2]))
    return response.winnings_of(deals[:, 2:], np.stack([own, own], axis=1)).mean()


def test_the_sampled_mean_is_that_of_every_deal_on_any_threads(tmp_path, runner):
    player = random_player(tmp_path, NO_LIMIT + "stack = 300\npot_fractions = [0.5, 1]")
    settings = {"shares": BETS["56"], "first_round": 1}
    exact = exact_winnings(LocalResponse(player, least_stake=0, **settings))
    response = LocalResponse(player, least_stake=3, **settings)
    found = response.winnings(deals=5000, seed=0, runner=runner)
    assert abs(found.mean - exact) < 2 * found.margin < exact / 10
    assert pickle.loads(pickle.dumps(response)).winnings(deals=5000, seed=0, runner=Runner()) == found


def test_it_wins_no_more_than_a_best_response_where_the_tree_has_every_size(tmp_path, runner):
    sizes = [number / 16 for number in range(1, 40)]
    betting = f"blinds = [2, 1]\nstack = 7\nfirst_player = [2, 1, 1]\nmax_bets = [4, 4, 4]\npot_fractions = {sizes}"
    player = random_player(tmp_path, betting)
    assert list(player.strategy.probabilities("KsQs-Js", "cc/")) == ["c", "r4", "r5", "r6", "r7"]
    best = exploitability(player.strategy, runner)
    found = [
        exact_winnings(LocalResponse(player, shares=shares, first_round=round_, least_stake=0))
        for shares, round_ in itertools.product(BETS.values(), range(3))
    ]
    assert best / 2 < max(found) <= best


@pytest.mark.parametrize(("bets", "first_round", "mbb"), [("fc", 0, 250), ("fcpa", 2, 750), ("56", 2, 750)])
def test_always_fold_loses_what_the_paper_says(bets, first_round, mbb):
    """Lisý and Bowling 2017, at 200 big blinds."""
    player = Player(fixed_strategy(load_game("holdem-200bb"), "always-fold"), None)
    response = LocalResponse(player, shares=BETS[bets], first_round=first_round)
    found = response.winnings(deals=40, seed=0, runner=Runner())
    assert 10 * found.mean == pytest.approx(mbb, abs=20 * found.margin + 0.01)
    assert 10 * found.margin < (40 if bets == "fc" else 0.01)


def test_the_56_bets_are_the_papers():
    assert BETS["56"] == pytest.approx([0.05 * 1.15**k for k in range(55)] + [math.inf])


@pytest.mark.parametrize("name", ["holdem", "short-deck", "numeral211"])
def test_advantages_are_those_of_every_runout(name):
    game = load_game(name)
    deck, round_ = deck_of(game), game.last_round - 1
    cards = np.random.default_rng(0).permutation(deck_cards(game)).tolist()
    own, board = cards[:2], cards[2 : game.cards_seen(round_)]
    found = np.empty((1, 1, len(deck.holes)), np.float32)
    Showdowns(deck).advantages(
        boards=card_sets(np.array([board])),
        runouts=runouts_of(game, round_),
        holes=deck.hole_numbers(card_sets(np.array([own])))[None],
        out=found,
    )
    for number, hole in list(enumerate(deck.hole_cards.tolist()))[::37]:
        if not set(hole) & set(own + board):
            rivers = plain.rest_of_deck(game, own + hole + board)
            pairs = [[plain.strength(game, [*each, *board, river]) for each in (own, hole)] for river in rivers]
            assert found[0, 0, number] == pytest.approx(np.mean([(a > b) - (a < b) for a, b in pairs]), abs=1e-6)
