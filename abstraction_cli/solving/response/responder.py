"""The depth-first traversal of the boards, for a best response in both seats at once.

The two seats share the work that depends only on the cards: looking up buckets, and ranking the holes on a final board.
So reach and values here are lists, with an array [holes, histories] for each responding seat.
"""

import threading
from functools import partial

import numpy as np

from abstraction_cli.betting.tree import histories
from abstraction_cli.features.enumeration import sorted_holes
from abstraction_cli.games.cards import card_sets
from abstraction_cli.games.deck import deck_of, hands_on, live_holes
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.kernels import indexing
from abstraction_cli.kernels.arrays import F32, F64, I32, U8, U16, Array
from abstraction_cli.kernels.final_boards import FinalBoards, lanes_of_path
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.response.boards import Board, NextBoards, next_boards
from abstraction_cli.solving.response.early_round import EarlyRound
from abstraction_cli.solving.response.last_round import LastRound
from abstraction_cli.solving.response.opponent import ReachedHistories
from abstraction_cli.solving.strategy import Strategy

SEATS = (0, 1)
HANDS_AT_ONCE = 1 << 16  # on the final boards that are laid out together: all 48 rivers of a hold'em turn
_CHUNKS_A_CALL = 40  # a signal is acted on between calls of the kernel, and this many take under a tenth of a second
_LAYING_OUT = threading.Lock()


class Responder:
    """A strategy, in the tables that a best response to it needs. Its two seats must use the same buckets.

    Threads can share it, and it holds only what can be sent to a Dask worker.
    """

    def __init__(self, strategy: Strategy) -> None:
        self.game = game = strategy.game
        self._abstraction = strategy.seats[0].abstraction
        self.early_rounds: list[list[EarlyRound]] = [[] for _ in range(game.last_round)]  # [round][seat]
        self._last_strategies: list[tuple[ReachedHistories, Array]] = []  # the opponent's, for each seat
        self._last_rounds: dict[int, list[LastRound]] = {}  # by their number of lanes
        for seat in SEATS:
            weights_of = partial(strategy.plain_weights, 1 - seat)
            reached = {0: histories(game)[0][0]}
            for round_, of_round in enumerate(self.early_rounds):
                of_round.append(EarlyRound(game, round_, reached, seat=seat, weights=weights_of(round_)))
                reached = of_round[seat].next_reached
            self._last_strategies.append((reached, weights_of(game.last_round)))

    @property
    def last_round(self) -> list[LastRound]:
        """For each seat. The tables' layout depends on the CPU, so the process that will read them makes them."""
        lanes = lanes_of_path()
        with _LAYING_OUT:
            if lanes not in self._last_rounds:
                self._last_rounds[lanes] = [
                    LastRound(reached, seat=seat, weights=weights, lanes=lanes)
                    for seat, (reached, weights) in enumerate(self._last_strategies)
                ]
            return self._last_rounds[lanes]

    @property
    def first_reach(self) -> F32:
        """[holes, 1]: the opponent's reach as the hand starts."""
        return np.ones((len(deck_of(self.game).holes), 1), np.float32)

    def _buckets_of(self, round_: int, boards: U8, holes: U16) -> I32:
        """The buckets of the holes numbered holes[n, k] on boards[n, cards]."""
        game, buckets = self.game, self._abstraction[round_]
        if len(buckets.groups) == 2 and (indexer := indexer_of(game, buckets.groups)).size < 2**31:
            classes = np.empty(holes.shape, np.int32)
            indexing.index_holes(indexer.tables, deck_of(game).holes, card_sets(boards), holes, classes)
            return buckets.of_classes(classes).astype(np.int32)
        if not buckets.groups:
            return np.zeros(holes.shape, np.int32)
        return buckets.of(game, hands_on(game, boards, holes)).astype(np.int32).reshape(holes.shape)

    def buckets_on(self, board: Board) -> I32:
        """The bucket of each hole of the deck, or -1 if it shares a card with the board."""
        live = live_holes(self.game, board.cards[None]).astype(np.uint16)
        buckets = np.full(len(deck_of(self.game).holes), -1, np.int32)
        buckets[live] = self._buckets_of(board.round, board.cards[None], live)
        return buckets

    def values_on(self, board: Board, reaches: list[F32], runner: Runner) -> list[F32]:
        """The best response's values as a round starts, once its cards have been dealt."""
        if board.round == self.game.last_round:
            return self._final_values(board.cards[None], np.ones(1), reaches, runner)
        buckets = self.buckets_on(board)
        rounds = self.early_rounds[board.round]
        next_reaches = [rounds[seat].next_reach(reaches[seat], buckets) for seat in SEATS]
        next_values = self._summed_values(next_boards(self.game, board), next_reaches, runner)
        return [
            rounds[seat].values(reaches[seat], buckets, board.symmetrised(self.game, next_values[seat]))
            for seat in SEATS
        ]

    def _summed_values(self, boards: NextBoards, reaches: list[F32], runner: Runner) -> list[F32]:
        """The weighted sum of `values_on` each of the boards."""
        if boards.round == self.game.last_round:
            return self._final_values(boards.cards, boards.weights, reaches, runner)
        totals = [np.zeros(reach.shape, np.float32) for reach in reaches]
        for number, weight in enumerate(boards.weights.tolist()):
            for total, values in zip(totals, self.values_on(boards.board(number), reaches, runner), strict=True):
                total += weight * values
        return totals

    def laid_out(self, boards: U8, weights: F64) -> FinalBoards:
        """Final boards[n, cards] as the kernel takes them."""
        holes, tie_ends = sorted_holes(self.game, card_sets(boards))
        return FinalBoards(
            deck_of(self.game),
            holes=holes,
            tie_ends=tie_ends,
            buckets=self._buckets_of(self.game.last_round, boards, holes),
            weights=weights.astype(np.float32),
        )

    def _final_values(self, boards: U8, weights: F64, reaches: list[F32], runner: Runner) -> list[F32]:
        totals = [np.zeros(reach.shape, np.float32) for reach in reaches]

        def add_boards(some: slice) -> None:
            laid_out = self.laid_out(boards[some], weights[some])
            for last_round, reach, total in zip(self.last_round, reaches, totals, strict=True):
                respond = partial(laid_out.respond, last_round, reach=reach, values=total)
                runner.run(respond, last_round.n_chunks, _CHUNKS_A_CALL)

        runner.run(add_boards, len(boards), HANDS_AT_ONCE // self.game.live_holes(self.game.last_round))
        return totals
