"""What the `index` command prints: the class of a hand, or a hand of a class."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from abstraction_cli.errors import InputError
from abstraction_cli.games.hand_lists import batch_of, by_round
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import round_table_indexer
from abstraction_cli.kernels.arrays import U8


def describe_hands(game: Game, hands: Iterable[U8]) -> Iterator[dict[str, object]]:
    """For each hand of some batches: its index with and without the board's order, and the size of its class."""

    def classes(round_: int, cards: U8) -> list[tuple[int, int, int]]:
        indexer, ordered = round_table_indexer(game, round_), indexer_of(game, game.ordered_groups(round_))
        indices = indexer.index(cards).tolist()
        counts = [int(indexer.multiplicities(slice(index, index + 1))[0]) for index in indices]
        return list(zip(indices, ordered.index(cards).tolist(), counts, strict=True))

    for hand, round_name, (index, ordered_index, multiplicity) in by_round(game, hands, classes):
        yield {
            "hand": hand,
            "round": round_name,
            "index": index,
            "ordered_index": ordered_index,
            "multiplicity": multiplicity,
        }


def describe_classes(game: Game, round_: int, indices: Sequence[int], *, ordered: bool) -> Iterator[dict[str, object]]:
    """As describe_hands, for one hand of each class."""
    indexer = indexer_of(game, game.ordered_groups(round_)) if ordered else round_table_indexer(game, round_)
    for index in indices:
        if not 0 <= index < indexer.size:
            raise InputError(
                f"index {index} is not from 0 to {indexer.size - 1}, the indices of the {game.round_names[round_]}"
            )
    return describe_hands(game, [batch_of(game, indexer.unindex(np.array(indices)).tolist())])
