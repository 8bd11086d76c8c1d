"""The preflop chart: how a strategy plays every class of holes at one decision of the first round."""

from dataclasses import dataclass

import numpy as np

from abstraction_cli.betting.decisions import Decision, find_decision
from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.cards import deck_cards, format_hand
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.games.rules import Game
from abstraction_cli.solving.strategy import ActionProbabilities, Strategy


@dataclass(frozen=True, kw_only=True)
class HoleClass:
    """A class of holes, which differ only by a renaming of the suits."""

    label: str  # "K" for one hole card; "AA", "AKs" or "AKo" for two; for more, the same as `hand`
    hand: str  # one hole of the class, such as "AsKs"
    index: int  # in the first round's hand index
    holes: int  # how many the class has
    position: tuple[int, int] | None  # its row and column in the grid; None with over two hole cards


@dataclass(frozen=True, kw_only=True)
class ChartCell(HoleClass):
    """A class of holes, and how it is played."""

    bucket: int
    probabilities: ActionProbabilities


@dataclass(frozen=True)
class Chart:
    """With two hole cards, the grid's rows and columns are both `ranks`. Pairs lie on the diagonal, suited holes above
    it and offsuit holes below, and a deck of one suit leaves places empty. With one hole card the grid is one row.
    """

    decision: Decision  # who acts, and the actions in words
    ranks: str  # from the highest
    cells: list[ChartCell]  # in the order of `hole_classes`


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


def hole_classes(game: Game) -> list[HoleClass]:
    """Every class of holes: row by row of the grid, or with no grid from the highest ranks down."""
    indexer = indexer_of(game, game.groups(0))
    counts = indexer.multiplicities().tolist()
    ordered = []
    for index, cards in enumerate(indexer.unindex(np.arange(indexer.size)).tolist()):
        hole = sorted(cards, key=lambda card: (-(card // 4), card % 4))
        label, position = _label_and_position(game, hole)
        each = HoleClass(label=label, hand=format_hand(game, hole), index=index, holes=counts[index], position=position)
        ordered.append((position or tuple(-(card // 4) for card in hole), each))
    return [each for _, each in sorted(ordered, key=lambda pair: pair[0])]


def preflop_chart(strategy: Strategy, betting: str = "") -> Chart:
    """The play of every class of holes after `betting`, which must still be in the first round."""
    game = strategy.game
    decision = find_decision(game, betting)
    if decision.round > 0:
        example = format_hand(game, deck_cards(game)[::-1][: game.cards_seen(decision.round)])
        raise InputError(
            f"the chart is of the first round, and the betting {shown(betting)} is in the "
            f"{game.round_names[decision.round]}. Give a hand with its board, such as {example}"
        )
    indexer = indexer_of(game, game.groups(0))
    holes = indexer.unindex(np.arange(indexer.size))
    buckets = strategy.seats[decision.seat].abstraction[0].of(game, holes).tolist()
    probabilities = strategy.at(decision, holes)
    cells = [
        ChartCell(**vars(each), bucket=buckets[each.index], probabilities=probabilities[each.index])
        for each in hole_classes(game)
    ]
    return Chart(decision, game.ranks[::-1], cells)
