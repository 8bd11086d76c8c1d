"""The chart of one decision on one board: which holes get there, and how they are played.

A hole's *reach* is the chance that the seat, holding it, takes all of its own earlier actions in the betting. The holes
that the board leaves possible, each weighted by its reach, are the seat's range. A cell of the chart is a group of
holes, such as the four of AKs, and its mix of actions is weighted by their reach. The other seats' ranges do not enter,
so the cards that they are likely to hold are not removed.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from abstraction_cli.betting.decisions import Decision, called_down, find_decision, state_after
from abstraction_cli.betting.table_talk import with_size
from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.cards import card_name, combinations, deck_cards, format_hand, round_of_count
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.games.rules import Game
from abstraction_cli.inputs.toml_tables import located
from abstraction_cli.kernels.arrays import F64, I64, U8, Array, Ints
from abstraction_cli.notation.written_cards import Cards, as_board, normalised, read_cards
from abstraction_cli.solving.strategy import ActionProbabilities, Strategy

Colour = tuple[int, int, int]  # red, green and blue, up to 255

_FOLD, _CALL = (95, 150, 215), (95, 185, 110)
_LEAST_RAISE, _MIDDLE_RAISE, _LARGEST_RAISE = (250, 165, 130), (240, 80, 70), (135, 25, 40)
_MOST_RUNS = 30  # cells of a chart with no grid
LEAST_SHOWN = 0.005  # of a full cell. One with less is drawn as out of the range


def is_light(colour: Colour) -> bool:
    """Whether black text can be read on it."""
    return sum(colour) > 300


@dataclass(frozen=True, kw_only=True)
class HoleClass:
    """A class of holes, which differ only by a renaming of the suits."""

    label: str  # "K" for one hole card; "AA", "AKs" or "AKo" for two; for more, the same as `hand`
    hand: str  # one hole of the class, such as "AsKs"
    index: int  # in the first round's hand index
    holes: int  # how many the class has
    position: tuple[int, int] | None  # its row and column in the grid; None with over two hole cards


@dataclass(frozen=True, kw_only=True)
class ChartCell:
    """A group of holes, and how it is played."""

    label: str  # as a HoleClass has. With over two hole cards it is the hole of `hand`
    position: tuple[int, int] | None
    hand: str  # the hole of the group that has the most reach, with the board
    bucket: int  # that hand's
    holes: int  # how many of the group the board leaves possible
    reach: float  # the mean of theirs
    probabilities: ActionProbabilities  # `reached` if the solve came here with most of the group's weight

    @property
    def combos(self) -> float:
        """Its weight in the range."""
        return self.holes * self.reach


@dataclass(frozen=True, kw_only=True)
class Chart:
    """With two hole cards, the grid's rows and columns are both the ranks, from the highest. Pairs lie on the diagonal,
    suited holes above it and offsuit holes below. A place is empty if the deck or the board leaves it no hole. With one
    hole card the grid is one row. With more than two there is no grid.
    """

    game: Game
    decision: Decision
    board: Cards
    pot: int
    actions: dict[str, str]  # each as it is written, and in a player's words, such as "bet 165 (33% pot)"
    cells: list[ChartCell]  # row by row of the grid, or with no grid from the strongest
    overall: dict[str, float]  # each action's share of the range; all 0 if the strategy never plays this betting
    unreached: float  # the share of the range with which the solve never came here

    @property
    def combos(self) -> float:
        """The weight of the whole range."""
        return sum(cell.combos for cell in self.cells)

    @property
    def holes(self) -> int:
        return sum(cell.holes for cell in self.cells)

    @property
    def fullest(self) -> float:
        """The reach that is drawn as a full cell. It is the greatest, so that the range of a rare line can be seen."""
        return max(cell.reach for cell in self.cells) or 1.0

    @property
    def board_names(self) -> list[str]:
        return [card_name(self.game, card) for card in self.board]

    @property
    def colours(self) -> dict[str, Colour]:
        """As in other solvers: blue folds, green checks or calls, and red raises, which darken as they grow."""
        raises = [action for action in self.actions if action[0] == "r"]
        colours = {"f": _FOLD, "c": _CALL}
        for action, place in zip(raises, np.linspace(0 if len(raises) > 2 else 0.5, 1, len(raises)), strict=True):
            ramps = zip(_LEAST_RAISE, _MIDDLE_RAISE, _LARGEST_RAISE, strict=True)
            red, green, blue = (round(float(np.interp(place, (0, 0.5, 1), ramp))) for ramp in ramps)
            colours[action] = red, green, blue
        return {action: colours[action] for action in self.actions}


def _label_and_position(game: Game, hole: list[int]) -> tuple[str, tuple[int, int] | None]:
    """`hole` has its highest rank first."""
    if len(hole) > 2:
        return format_hand(game, hole), None
    label = "".join(game.ranks[card // 4] for card in hole)
    places = [len(game.ranks) - 1 - card // 4 for card in hole]
    if len(hole) == 1:
        return label, (0, places[0])
    high, low = places
    if high == low:
        return label, (high, low)
    is_suited = hole[0] % 4 == hole[1] % 4
    return (f"{label}s", (high, low)) if is_suited else (f"{label}o", (low, high))


def _highest_first(cards: list[int]) -> list[int]:
    return sorted(cards, key=lambda card: (-(card // 4), card % 4))


def hole_classes(game: Game) -> list[HoleClass]:
    """Every class of holes: row by row of the grid, or with no grid from the highest ranks down."""
    indexer = indexer_of(game, game.groups(0))
    counts = indexer.multiplicities().tolist()
    ordered = []
    for index, cards in enumerate(indexer.unindex(np.arange(indexer.size)).tolist()):
        hole = _highest_first(cards)
        label, position = _label_and_position(game, hole)
        each = HoleClass(label=label, hand=format_hand(game, hole), index=index, holes=counts[index], position=position)
        ordered.append((position or tuple(-(card // 4) for card in hole), each))
    return [each for _, each in sorted(ordered, key=lambda pair: pair[0])]


def _board_at(game: Game, decision: Decision, text: str) -> Cards:
    """The cards of a board, which must be of the decision's round."""
    with located(f"board {shown(text)}"):
        board = as_board(game, read_cards(game, normalised(text)))
    round_ = round_of_count(game, game.hole_cards + len(board))
    if round_ == decision.round:
        return board
    message = f"the betting {shown(decision.betting)} is in the {game.round_names[decision.round]}"
    if board:
        message = f"the board is of the {game.round_names[round_]}, but {message}"
    if round_ < decision.round:
        others = [card for card in deck_cards(game)[::-5] + deck_cards(game) if card not in board]
        cards = [*board, *dict.fromkeys(others)][: game.board_size(decision.round)]
        message += f". Give that round's board, such as --board {''.join(card_name(game, card) for card in cards)}"
    elif example := called_down(game, decision.betting, round_):
        message += f". Give all of the betting so far, such as --betting {example}"
    raise InputError(message)


def _own_actions(game: Game, decision: Decision) -> Iterator[tuple[Decision, str]]:
    """The earlier decisions of the seat that is to act, and what it did at each."""
    for action in re.finditer(r"[fcr][0-9]*", decision.betting):
        if (earlier := find_decision(game, decision.betting[: action.start()])).seat == decision.seat:
            yield earlier, action[0]


def _play(strategy: Strategy, decision: Decision, hands: U8) -> tuple[Ints, F64, Array]:
    """Buckets, probabilities[hands, actions] and whether the solve came there. The hands may be of a later round."""
    hands = np.ascontiguousarray(hands[:, : strategy.game.cards_seen(decision.round)])
    buckets = strategy.seats[decision.seat].abstraction[decision.round].of(strategy.game, hands)
    _, one_of_each, places = np.unique(buckets, return_index=True, return_inverse=True)
    rows = strategy.at(decision, hands[one_of_each])
    probabilities = np.array([list(row.values()) for row in rows])
    return buckets, probabilities[places], np.array([row.reached for row in rows])[places]


def _holes_on(game: Game, board: Cards) -> tuple[U8, Array]:
    """The holes that a board leaves possible, and how many each stands for. With no board, one stands for its class."""
    if not board:
        indexer = indexer_of(game, game.groups(0))
        return indexer.unindex(np.arange(indexer.size)), indexer.multiplicities().astype(np.int64)
    holes = combinations(_highest_first([card for card in deck_cards(game) if card not in board]), game.hole_cards)
    return holes, np.ones(len(holes), np.int64)


def _groups(keys: Ints) -> list[I64]:
    """The places of each different key, from the highest key."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)[::-1]


def _runs(buckets: Ints, weights: F64) -> Ints:
    """The buckets, or if they are too many to read, runs of neighbours that have about equal weight."""
    _, places = np.unique(buckets, return_inverse=True)
    if places.max() < _MOST_RUNS:
        return buckets
    totals = np.bincount(places, weights)
    share_below = (totals.cumsum() - totals) / (totals.sum() or 1)
    runs: Ints = (_MOST_RUNS * share_below).astype(np.int64).clip(max=_MOST_RUNS - 1)[places]
    return runs


def chart_of(strategy: Strategy, betting: str = "", board: str = "", *, by_class: bool = False) -> Chart:
    """The chart of the decision after `betting`. Raises InputError if the board is not of that round.

    A cell is a class of holes. With over two hole cards those are thousands, so unless `by_class` a cell is a
    bucket or a run of them.
    """
    game = strategy.game
    decision = find_decision(game, betting)
    cards = _board_at(game, decision, board)
    holes, counts = _holes_on(game, cards)
    hands = np.hstack([holes, np.tile(np.array(cards, np.uint8), (len(holes), 1))])
    reach = np.ones(len(hands))
    for earlier, action in _own_actions(game, decision):
        reach *= _play(strategy, earlier, hands)[1][:, list(earlier.actions).index(action)]
    buckets, probabilities, reached = _play(strategy, decision, hands)
    weights = counts * reach

    def cell(members: I64) -> ChartCell:
        example, combos, count = members[reach[members].argmax()], weights[members].sum(), counts[members].sum()
        shares = weights[members] / combos if combos else counts[members] / count
        # Averaging the differences from one hole gives exactly its probabilities where all are played alike.
        mix = probabilities[example] + (shares[:, None] * (probabilities[members] - probabilities[example])).sum(axis=0)
        hole = _highest_first(holes[example].tolist())
        label, position = _label_and_position(game, hole)
        return ChartCell(
            label=label,
            position=position,
            hand=format_hand(game, [*hole, *cards]),
            bucket=int(buckets[example]),
            holes=int(count),
            reach=float(combos / count),
            probabilities=ActionProbabilities(
                zip(decision.actions, mix.clip(0, 1).tolist(), strict=True),
                reached=bool(shares[reached[members]].sum() > 0.5),
            ),
        )

    if game.hole_cards > 2 and not by_class:
        cells = [cell(members) for members in _groups(_runs(buckets, weights))]
    else:
        classes = indexer_of(game, game.groups(0)).index(holes)
        by_index = {int(classes[members[0]]): members for members in _groups(classes)}
        cells = [cell(by_index[each.index]) for each in hole_classes(game) if each.index in by_index]
    state, shares = state_after(game, betting), weights / (weights.sum() or 1)
    return Chart(
        game=game,
        decision=decision,
        board=cards,
        pot=state.pot,
        actions={action: with_size(state, action) for action in decision.actions},
        cells=cells,
        overall=dict(zip(decision.actions, (shares[:, None] * probabilities).sum(axis=0).tolist(), strict=True)),
        unreached=float(shares[~reached].sum()),
    )
