"""Random hands with random stacks, played side by side in our `State` and in pokerkit or OpenSpiel.

The two must agree on whose turn it is, on what is legal and on the payoffs. Each way in which a peer's rules differ from
ours is recognised by its cause, and counted. Any other difference fails. For a long run:

    python -m tests.betting.peers 20000
"""

import random
import sys
from collections import Counter
from functools import partial

import numpy as np
import pokerkit
import pyspiel
import pytest

from abstraction_cli.betting.state import CALLED, State
from abstraction_cli.games.cards import card_sets
from abstraction_cli.games.deck import ranking_of
from abstraction_cli.games.game_file import load_game
from tests.support import make_game

AUTOMATIONS = tuple(each for each in pokerkit.Automation if each.name not in ("HOLE_DEALING", "BOARD_DEALING", "CARD_BURNING", "HOLE_CARDS_SHOWING_OR_MUCKING"))  # fmt: skip
BOARDS = ["AsAhAdAcKs", "AsKhQdJcTs", "AsAhKdKc9s", "2s7h9dJcKs"]  # the first ones play, so that many pots are split


def random_stacks(draw, seats, big):
    """Many are short, and many are within a few chips of another, which is what makes short all-ins."""
    base = draw.randint(big, 12 * big)
    stacks = [draw.choice([draw.randint(1, 3 * big), base + draw.randint(0, 2 * big), draw.randint(big, 30 * big)]) for _ in range(seats)]  # fmt: skip
    stacks[draw.randrange(seats)] += 2 * big
    return [max(stacks)] * seats if draw.random() < 0.1 else stacks


def our_raises(state):
    """The least and the largest total that the actor may raise to, or None."""
    if state.legal_actions()[-1][0] != "r":
        return None
    if state.rules.bet_sizes:
        return (state.apply("r").spent[state.actor],) * 2
    return max(state.spent) + state.turn().least, max(state.spent) + state.turn().largest


def random_action(draw, state, raises):
    """`raises` are the least and largest totals that both sides allow, or None."""
    if raises and draw.random() < 0.45:
        least, largest = raises
        return f"r{draw.choice([least, least, largest, draw.randint(least, largest)])}"
    return "f" if state.to_call and draw.random() < 0.25 else "c"


def next_decision(state):
    while state.actor == CALLED and not state.is_over:
        state = state.next_round()
    return state


def rake_of(state):
    return state.pot - sum(pot.chips for pot in state.pots())


def count_hand(state, strengths, found):
    """Our payoffs, which with the rake must add up to nothing."""
    payoffs = state.payoffs(strengths)
    assert sum(payoffs) + rake_of(state) == pytest.approx(0, abs=1e-9)
    found["hands"] += 1
    found["hands with a side pot"] += sum(pot.seats.bit_count() > 1 for pot in state.pots()) > 1
    found["hands with a rake"] += rake_of(state) > 0
    return payoffs


def odd_chips(state, strengths):
    """For each pot, the chips that are left when its winners have had equal shares."""
    for pot in state.pots():
        own = [strength for seat, strength in enumerate(strengths) if pot.seats >> seat & 1]
        yield pot.chips % own.count(max(own))


def pokerkit_hand(seed, found):
    draw = random.Random(seed)
    seats, big, ante = draw.randint(2, 6), draw.choice([2, 5, 10]), draw.choice([0, 0, 1])
    kind, stacks = draw.choice(["no-limit", "no-limit", "pot-limit", "limit"]), random_stacks(draw, seats, big)
    blinds = [big, big // 2] if seats == 2 else [big // 2, big, *[0] * (seats - 2)]
    betting = {"ante": ante, "blinds": blinds, "stack": stacks, "first_player": [2 if seats == 2 else 3, 1, 1, 1]}
    more = {}
    if draw.random() < 0.3:
        betting["rake"] = {"share": 0.05, "cap": big}
        more["rake"] = partial(pokerkit.rake, percentage=0.05, cap=big, no_flop_no_drop=True)
    if kind == "limit":
        betting |= {"bet_sizes": [big, big, 2 * big, 2 * big], "max_bets": [4] * 4}
        create, sizes = pokerkit.FixedLimitTexasHoldem.create_state, (big, 2 * big)
    else:
        betting |= {"pot_fractions": [], "pot_limit": kind == "pot-limit"}
        variant = pokerkit.PotLimitOmahaHoldem if kind == "pot-limit" else pokerkit.NoLimitTexasHoldem
        create, sizes = variant.create_state, (big,)
    ours = next_decision(State.first(make_game("23456789TJQKA", 4, 2, [0, 3, 1, 1], betting=betting).betting))
    theirs = create(AUTOMATIONS, True, ante, (big // 2, big), *sizes, stacks, seats, **more)
    board = list(pokerkit.Card.parse(draw.choice(BOARDS)))
    deck = [card for card in pokerkit.Deck.STANDARD if card not in board]
    draw.shuffle(deck)
    holes = [[deck.pop() for _ in range(4 if kind == "pot-limit" else 2)] for _ in range(seats)]
    for seat, hole in enumerate(holes):
        theirs.deal_hole(hole, seat)
    while theirs.status:
        if theirs.can_show_or_muck_hole_cards():
            theirs.show_or_muck_hole_cards(True)
        elif theirs.can_burn_card("??"):
            theirs.burn_card("??")
            dealt = len(theirs.board_cards)
            theirs.deal_board(board[dealt : max(3, dealt + 1)])
        else:
            ours = pokerkit_decision(ours, theirs, draw, found)
    ours = past_lone_check(ours, None, found)
    assert ours.is_over
    hands = [theirs.hand_types[0].from_game(hole, board) for hole in holes]
    strengths = [sum(hand > other for other in hands) for hand in hands]
    payoffs = count_hand(ours, strengths, found)
    if payoffs != pytest.approx(theirs.payoffs):
        found[why_pokerkit_pays_otherwise(ours, strengths, theirs.payoffs)] += 1


def past_lone_check(ours, their_actor, found):
    if ours.actor >= 0 and ours.actor != their_actor and ours.round == 0 and ours.legal_actions() == ["c"]:
        found["differs: it skips the check of a blind that has nobody left to bet against"] += 1
        return next_decision(ours.apply("c"))
    return ours


def pokerkit_decision(ours, theirs, draw, found):
    ours = past_lone_check(ours, theirs.actor_index, found)
    seat, legal = ours.actor, ours.legal_actions()
    assert (seat, ours.round, "f" in legal) == (theirs.actor_index, theirs.street_index, theirs.can_fold())
    assert ours.apply("c").pot - ours.pot == theirs.checking_or_calling_amount
    earlier, raises, their_raises = ours.spent[seat] - theirs.bets[seat], our_raises(ours), None
    if theirs.can_complete_bet_or_raise_to():
        least = theirs.min_completion_betting_or_raising_to_amount
        their_raises = earlier + least, earlier + theirs.max_completion_betting_or_raising_to_amount
    found["decisions"] += 1
    found["decisions that a short all-in has closed"] += ours.barred >> seat & 1
    if raises != their_raises:
        full = max(ours.last_raise, theirs.street.min_completion_betting_or_raising_amount)
        assert not raises and ours.barred >> seat & 1
        assert theirs.completion_betting_or_raising_amount <= ours.to_call < full
        found["differs: an all-in below the least bet reopens its betting"] += 1
        raises = None
    action = random_action(draw, ours, raises)
    if action[0] == "r":
        theirs.complete_bet_or_raise_to(int(action[1:]) - earlier)
    else:
        (theirs.fold if action == "f" else theirs.check_or_call)()
    return next_decision(ours.apply(action))


def why_pokerkit_pays_otherwise(state, strengths, theirs):
    rules, ours = state.rules, state.payoffs(strengths)
    gap = max(abs(own - other) for own, other in zip(ours, theirs, strict=True))
    called = {min(own, sorted(state.spent)[-2]) for seat, own in enumerate(state.spent) if state.in_hand >> seat & 1}
    if rules.rake and state.round:
        if state.in_hand.bit_count() == 1 and 0 <= -sum(theirs) < rake_of(state):
            assert gap == rake_of(state) + sum(theirs)
            return "differs: after a fold it does not rake the called part of the winner's last bet"
        if len(called) > 1:
            assert gap <= len(called) * (rules.rake.cap + len(ours))
            return "differs: it rounds and caps the rake of each side pot on its own"
        if -sum(theirs) == rake_of(state) - 1 and gap == 1:
            assert (state.pot - max(state.spent) + sorted(state.spent)[-2]) % 20 == 10
            return "differs: it rounds half a chip of rake to even"
    assert sum(ours) == pytest.approx(sum(theirs)) and gap <= sum(odd_chips(state, strengths))
    if not rules.pays_whole_chips:
        return "differs: it has odd chips with equal stacks too"
    if max(odd_chips(state, strengths)) == 1:
        assert sum(odd_chips(state, strengths)) > 1
        return "differs: it joins pots that have the same winners before it splits them"
    return "differs: it gives all of a pot's odd chips to one seat"


def openspiel_hand(seed, found):
    draw = random.Random(seed)
    seats, big = draw.randint(2, 6), draw.choice([2, 5, 10])
    blinds = [big // 2, big, *[0] * (seats - 2)]
    draw.shuffle(blinds)
    stacks = [
        max(*each, 2) for each in zip(blinds, random_stacks(draw, seats, big), strict=True)
    ]  # as the dealer demands
    first = [draw.randint(1, seats) for _ in range(3)]
    lists = {"blind": blinds, "stack": stacks, "firstPlayer": first}
    string = f"universal_poker(numPlayers={seats},numRounds=3,numBoardCards=0 1 1,numRanks=3,numSuits=4,"
    string += ",".join(f"{key}={' '.join(map(str, values))}" for key, values in lists.items())
    theirs = pyspiel.load_game(f"{string},bettingAbstraction=fullgame)").new_initial_state()
    game = load_game(f"{string})")
    rules = game.betting
    if seats == 2:  # which are read with the shorter stack
        betting = game.to_table()["betting"] | {"stack": stacks}
        rules = make_game("234", 4, 1, [0, 1, 1], betting=betting).betting
    ours, cards = next_decision(State.first(rules)), []
    while not theirs.is_terminal():
        if theirs.is_chance_node():
            cards.append(draw.choice(theirs.legal_actions()))
            theirs.apply_action(cards[-1])
        else:
            ours = openspiel_decision(ours, theirs, draw, found)
    assert ours.is_over
    cards += [card for card in range(12) if card not in cards]
    holes, boards = np.array(cards[:seats])[:, None], np.tile(cards[seats : seats + 2], (seats, 1))
    strengths = ranking_of(game).strengths_on(card_sets(holes), card_sets(boards)).tolist()
    payoffs = count_hand(ours, strengths, found)
    if payoffs != pytest.approx(theirs.returns(), abs=1e-4):
        pots = sum(map(bool, odd_chips(ours, strengths)))
        assert rules.has_unequal_stacks and all(abs(own - other) < pots for own, other in zip(payoffs, theirs.returns(), strict=True))  # fmt: skip
        found["differs: it splits odd chips into fractions"] += 1


def openspiel_decision(ours, theirs, draw, found):
    legal = theirs.legal_actions()
    if ours.is_over:
        assert legal == [1] and len(ours.can_bet(0)) == 1
        found["differs: it asks for a check when the blinds have put every other seat all in"] += 1
        theirs.apply_action(1)
        return ours
    assert (ours.actor, "f" in ours.legal_actions()) == (theirs.current_player(), 0 in legal)
    totals = [action for action in legal if action > 1]
    raises, their_raises = our_raises(ours), (totals[0], totals[-1]) if totals else None
    found["decisions"] += 1
    found["decisions that a short all-in has closed"] += ours.barred >> ours.actor & 1
    if raises != their_raises:
        assert their_raises
        if raises:
            assert raises[1] == their_raises[1] and raises[0] > their_raises[0]
            assert any(ours.rules.stacks[seat] == max(ours.spent) for seat in range(len(ours.spent)))
            found["differs: its least raise after a short all-in is smaller"] += 1
        elif ours.has_all_in:
            found["differs: it allows a raise that no other seat has the chips to call"] += 1
        else:
            assert ours.barred >> ours.actor & 1
            found["differs: a short all-in reopens its betting"] += 1
    action = random_action(draw, ours, raises)
    theirs.apply_action(int(action[1:]) if action[0] == "r" else "fc".index(action))
    return next_decision(ours.apply(action))


def compared(hand, seeds):
    found = Counter()
    for seed in seeds:
        try:
            hand(seed, found)
        except Exception as error:
            error.add_note(f"in the hand of seed {seed}")
            raise
    return found


if __name__ == "__main__":
    for each in pokerkit_hand, openspiel_hand:
        for name, count in sorted(compared(each, range(int(sys.argv[1]))).items()):
            print(f"{each.__name__:15}{count:8,} {name}")
