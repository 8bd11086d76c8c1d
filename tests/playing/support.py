"""Players with made-up strategies, and random hands at real tables."""

import random
from dataclasses import replace

import numpy as np

from abstraction_cli.betting.rules import seats_of
from abstraction_cli.betting.state import CALLED, State
from abstraction_cli.betting.tree import action_counts, sequence_counts
from abstraction_cli.games.cards import deck_cards, format_hand
from abstraction_cli.playing.player import Player
from abstraction_cli.solving.card_abstraction import one_bucket
from abstraction_cli.solving.rounding import probability_bytes
from abstraction_cli.solving.strategy import SeatStrategy, Strategy
from tests.betting.random_games import game_with, random_betting
from tests.support import ROOT, build, build_config, records


def random_player(solved, real=None, *, seed=0, dtype=np.float32):
    """It ignores its cards, and gives every action of the tree some weight."""
    draw = np.random.default_rng(seed)
    tables = [
        [draw.integers(1, 256, (1, width)).astype(dtype) for width in sequence_counts(solved, seat)]
        for seat in seats_of(solved)
    ]
    seats = [SeatStrategy(one_bucket(solved), rounds.__getitem__) for rounds in tables]
    return Player(Strategy(solved, seats), None, game=real, seed=seed)


def in_bytes(strategy):
    """Rounded as the export rounds it, and in plain tables."""
    game, seats = strategy.game, []
    for seat, own in enumerate(strategy.seats):
        tables = [probability_bytes(strategy.plain_weights(seat, r), action_counts(game, seat, r)) for r in game.rounds]
        seats.append(SeatStrategy(tuple(replace(each, levels=None) for each in own.abstraction), tables.__getitem__))
    return Strategy(game, seats)


def random_game(seed, *, seats=None, deep=False, **fixed):
    """No-limit, pot-limit or limit, and often with unequal stacks."""
    draw = random.Random(f"kind {seed}")
    betting = random_betting(seed, seats=seats, deep=deep) | fixed
    if draw.random() < 0.5:
        most = betting["stack"]
        betting["stack"] = [draw.randint(1, most) for _ in betting["blinds"]]
        betting["stack"][seed % len(betting["blinds"])] = most
    if draw.random() < 0.25:
        betting = {key: betting[key] for key in ("blinds", "stack", "ante", "first_player", "max_bets")}
        betting["bet_sizes"] = [draw.randint(1, 12) for _ in range(3)]
    return game_with(**betting)


def raise_range(state):
    """By betting/state.py, the least and the largest total that the actor may raise to, or None."""
    if not state.legal_actions()[-1].startswith("r"):
        return None
    if state.rules.bet_sizes:
        return (max(state.apply("r").spent),) * 2
    return max(state.spent) + state.turn().least, max(state.spent) + state.turn().largest


def is_legal(state, action):
    """In poker, whatever the game's tree offers."""
    if not action.startswith("r"):
        return action == "c" or (action == "f" and state.to_call > 0)
    totals = raise_range(state)
    return bool(totals) and (action == "r" if state.rules.bet_sizes else totals[0] <= int(action[1:]) <= totals[1])


def random_action(state, draw):
    actions = ["c"] * 4 + ["f"] * bool(state.to_call)
    if totals := raise_range(state):
        least, largest = totals
        amounts = [least, draw.randint(least, min(largest, 2 * least)), draw.choice([largest, draw.randint(*totals)])]
        actions += ["r" if state.rules.bet_sizes else f"r{amount}" for amount in amounts]
    return draw.choice(actions)


def hand_states(game, choose):
    """Each state of one hand with its betting. `choose(betting, state)` gives the actions."""
    state, betting = State.first(game.betting), ""
    if state.actor >= 0 and state.spent[state.actor] == game.betting.stacks[state.actor]:
        state = state.apply("c")  # some trees have a check for a seat that its blind has put all in, and no dealer does
    elif state.actor == CALLED and state.can_bet(0):
        state = state._replace(actor=state.can_bet(0)[0])  # the dealer asks for a check even if all others are all in
    while not state.is_over:
        yield betting, state
        step = "/" if state.actor == CALLED else choose(betting, state)
        state, betting = state.next_round() if step == "/" else state.apply(step), betting + step
    yield betting, state


def random_hands(game, draw):
    """For each seat, its hand in each round as text."""
    cards, holes = draw.sample(deck_cards(game), game.deck_size), game.hole_cards
    return [
        [format_hand(game, cards[seat * holes :][:holes] + cards[::-1][: game.board_size(r)]) for r in game.rounds]
        for seat in seats_of(game)
    ]


NO_LIMIT = """ranks = "789TJQKA"\nsuits = 2\nhole_cards = 2\nboard_cards = [0, 2, 1]\nhand_size = 3\n[betting]
blinds = [100, 50]\nstack = 2000\nfirst_player = [2, 1, 1]\nmax_bets = [2, 2, 2]\npot_fractions = [1]\n"""
THREE_SEATS = """ranks = "TJQKA"\nsuits = 2\nhole_cards = 1\nboard_cards = [0, 1]\n[betting]\nblinds = [1, 2, 0]\nante = 1
stack = [30, 20, 12]\nfirst_player = [3, 1]\nmax_bets = [2, 2]\npot_limit = true\npot_fractions = [0.5]\nno_limps = true\n"""
POT_LIMIT = "[betting]\nblinds = [2, 1]\nstack = 30\npot_limit = true\npot_fractions = [1]\nfirst_player = [2, 1, 1]\n"
STORED = ROOT / "tests/data/version-2"  # it has a small game whose suits are merged
BY_STAKE = "information_sets = 12_000\nby_stake = true\nchoose_sizes = true\n"
QUICK_RIVER = {"method": "range-ochs", "blueprint_iterations": 30_000, "ranges": 8, "restarts": 1, "passes": 4}
SAMPLED = ["--sampled", "--iterations", 40_000, "--deals", 100]


def solved_builds(place):
    """By name: exact and sampled solves, in limit, no-limit and pot-limit, and with recall, merged suits and levels."""
    (place / "no-limit.game.toml").write_text(NO_LIMIT)
    (place / "three.game.toml").write_text(THREE_SEATS)
    coarse = {"method": "ehs", "buckets": 30}
    build(place / "no-limit", "no-limit.game.toml", flop=coarse, river=coarse)
    build(place / "by-stake", "no-limit.game.toml", BY_STAKE, river=QUICK_RIVER)
    build(place / "three", "three.game.toml")
    build(place / "recall", "leduc", river={"method": "potential-l2", "buckets": 5})
    (place / "omaha.game.toml").write_text((STORED / "game.toml").read_text() + POT_LIMIT)
    (place / "omaha.toml").write_text((STORED / "omaha.toml").read_text().replace("game.toml", "omaha.game.toml"))
    build_config(place / "omaha.toml", place / "omaha")
    flags = {"no-limit": SAMPLED, "three": SAMPLED, "recall": [], "omaha": ["--iterations", 4096, "--deals", 100]}
    flags["by-stake"] = SAMPLED
    for name, each in flags.items():
        records("solve", place / name, *each)
    return {name: place / name for name in flags}
