"""The hands of one round that can follow a board.

They form a table with a row for each of the round's boards and a column for each hole of the deck. Suits are not
renamed, since a range may treat them differently. A cell whose hole shares a card with its board is no hand.
"""

import math
from functools import cached_property

import numpy as np

from abstraction_cli.errors import InputError
from abstraction_cli.games.cards import card_name, card_sets, combinations, deck_cards, format_hand, round_of_count
from abstraction_cli.games.deck import deck_of
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import I64, U8, U64, Array

MAX_FINAL_BOARDS = 8191  # so that a histogram's counts fit the rows of k-means
MAX_CELLS = 1 << 25  # final boards times holes


def board_name(game: Game, cards: tuple[int, ...]) -> str:
    return "".join(card_name(game, card) for card in cards)


class BoardHands:
    """`board` is the cards that have been dealt, and `round` is that round or a later one."""

    def __init__(self, game: Game, board: tuple[int, ...], round_: int) -> None:
        self.game, self.board, self.round = game, board, round_
        self.holes = deck_of(game).holes
        final_boards = math.comb(game.deck_size - len(board), game.board_size(game.last_round) - len(board))
        if final_boards > min(MAX_FINAL_BOARDS, MAX_CELLS // len(self.holes)):
            raise InputError(
                f"{final_boards:,} final boards can follow {board_name(game, board)}, and the limit in this game is "
                f"{min(MAX_FINAL_BOARDS, MAX_CELLS // len(self.holes)):,}. Give a board of a later round"
            )
        self.board_set = card_sets(np.array([board], np.uint8))[0]
        unseen = [card for card in deck_cards(game) if card not in board]
        self.new_cards: U8 = combinations(unseen, game.board_size(round_) - len(board))  # [boards, cards]
        self.boards: U64 = card_sets(self.new_cards) | self.board_set
        self._order = np.argsort(self.boards)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.boards), len(self.holes)

    @cached_property
    def is_hand(self) -> Array:
        """[boards, holes]. It goes card by card, which needs no array of card sets of that size."""
        cards = np.arange(4 * len(self.game.ranks), dtype=np.uint8)[:, None]
        lacks_card = card_sets(cards)[:, None] & self.holes == 0
        is_hand: Array = np.tile(self.board_set & self.holes == 0, (len(self.boards), 1))
        for dealt in self.new_cards.T:
            is_hand &= lacks_card[dealt]
        return is_hand

    def in_round(self, round_: int) -> "BoardHands":
        return self if round_ == self.round else BoardHands(self.game, self.board, round_)

    def boards_leading_to(self, later: "BoardHands") -> I64:
        """[boards, n]: the boards of a later round that can follow each of these."""
        following = np.flatnonzero(self.boards[:, None] & ~later.boards == 0) % len(later.boards)
        return following.reshape(len(self.boards), -1)

    def cells_of(self, hands: Array) -> I64:
        """The place of each of a user's hands[n, cards] in the flattened table. Any other hand is refused."""
        game = self.game
        if hands.ndim == 2 and (round_ := round_of_count(game, hands.shape[1])) != self.round:
            raise InputError(
                f"these buckets are for the {game.round_names[self.round]}, and a hand of {hands.shape[1]} cards is of "
                f"the {game.round_names[round_]}"
            )
        round_indexer(game, self.round).index(hands)  # which checks the cards
        holes, boards = hands[:, : game.hole_cards], hands[:, game.hole_cards :]
        if len(others := np.flatnonzero(card_sets(boards[:, : len(self.board)]) != self.board_set)):
            raise InputError(
                f"{format_hand(game, hands[others[0]].tolist())} is on another board: these buckets are for hands "
                f"whose board starts with {board_name(game, self.board)}"
            )
        rows = self._order[np.searchsorted(self.boards, card_sets(boards), sorter=self._order)]
        return rows * len(self.holes) + deck_of(game).hole_numbers(card_sets(holes))
