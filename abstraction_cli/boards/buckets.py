"""What `abstraction_cli.board_buckets` returns, and what `lookup` makes of the file of `cluster-board`."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from abstraction_cli.boards.hands import BoardHands
from abstraction_cli.games.hand_lists import by_round
from abstraction_cli.kernels.arrays import U8, Ints
from abstraction_cli.notation.hands import parse_users_hand


class BoardBuckets:
    """The buckets of one round's hands on one board. `bucket`, `buckets` and `n_buckets` are public.

    Buckets are numbered from 0 by rising mean equity. There are fewer than were asked for if the method can tell fewer
    kinds of hand apart.
    """

    def __init__(self, hands: BoardHands, table: Ints, n_buckets: int) -> None:
        self.game, self.n_buckets = hands.game, n_buckets
        self._hands, self._table = hands, table

    def bucket(self, hand: str) -> int:
        """The bucket of a hand such as "AsKd-7h9hQh-2c". One of another round or board raises ValueError."""
        return int(self.buckets([parse_users_hand(self.game, hand)])[0])

    def buckets(self, hands: ArrayLike) -> Ints:
        """The bucket of each row of an (n, cards) array: hole cards, then the board. A card is 4 * rank + suit."""
        return self._table.take(self._hands.cells_of(np.asarray(hands)))

    def of_batches(self, batches: Iterable[U8]) -> Iterator[tuple[str, str, int]]:
        """Each hand as text, its round's name and its bucket."""
        return by_round(self.game, batches, lambda _, cards: self.buckets(cards).tolist())
