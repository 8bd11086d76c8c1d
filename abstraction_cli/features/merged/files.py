"""The stored features of a game with merged suits, and those that are worked out from them on demand.

Two files are stored, in format version 2: index.h5 lists the boards, and histograms-river.h5 has the score of every
entry of the last round. The other rounds' scores take seconds to sum, and are kept in memory once they are asked for.
"""

import functools
from pathlib import Path

import numpy as np

from abstraction_cli.features.enumeration import bin_of_score
from abstraction_cli.features.files import HISTOGRAMS_FORMAT, INDEX_FORMAT, MERGED_VERSION, Features, RoundFeatures
from abstraction_cli.features.merged.preflop import PreflopSums, preflop_sums
from abstraction_cli.features.merged.rounds import block_boards, orders_to_come, summed_over_next_card
from abstraction_cli.features.merged.showdowns import merged_scores
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.merged_index import merged_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import round_table_indexer
from abstraction_cli.kernels.arrays import F64, I64, U8, U16, U32, Ints
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.store.writing import Dataset, Stream

_BLOCK_FINAL_BOARDS = 1 << 18


def histograms_of_hands(game: Game, hands: U8, scores: Ints, bin_of: U16) -> U32:
    """[hands, bins]: count each hand's final boards by the bins of their values in a table of the last round."""
    indexer, bins = merged_indexer(game, game.last_round), int(bin_of.max()) + 1
    counts = np.empty((len(hands), bins), np.uint32)
    block = max(1, _BLOCK_FINAL_BOARDS // indexer.index_after(hands[:0]).shape[1])
    for start in range(0, len(hands), block):
        own_bins = bin_of.take(scores.take(indexer.index_after(hands[start : start + block])))
        cells = own_bins + bins * np.arange(len(own_bins))[:, None]
        counts[start : start + block] = np.bincount(cells.ravel(), minlength=len(cells) * bins).reshape(-1, bins)
    return counts


class MergedFeatures(Features):
    """Of the methods of `Features`, `outcomes`, `histograms` and `multiplicities` do not apply, and these stand in."""

    format_version = MERGED_VERSION

    def __init__(self, folder: Path | None, game: Game, bins: int, *, shared: bool = False) -> None:
        super().__init__(folder, game, bins, shared=shared)
        self._summed: dict[int, U32] = {}
        self._preflop: PreflopSums | None = None

    def stored_round(self, round_: int) -> int:
        return self.game.last_round

    def made_from(self, round_: int | None) -> tuple[int | None, ...]:
        return ()

    def top_score(self, round_: int) -> int:
        """The score of a hand that always wins."""
        boards = orders_to_come(self.game, round_) if round_ else self.game.final_boards(0)
        return 2 * boards * self.game.opponent_holes

    def last_scores(self) -> U32:
        """The score of every entry of the last round: twice its wins, and its ties."""
        last = self.game.last_round
        shape = (merged_indexer(self.game, last).size,)
        return self._read(last, "scores", shape=shape, below=self.top_score(last) + 1).astype(np.uint32, copy=False)

    def scores(self, round_: int, runner: Runner) -> Ints:
        """The score of every entry of a round."""
        if round_ == 0:
            return self.preflop(runner).values
        if round_ == self.game.last_round:
            return self.last_scores()
        if round_ not in self._summed:
            self._summed[round_] = summed_over_next_card(self.game, round_, self.scores(round_ + 1, runner), runner)
        return self._summed[round_]

    def preflop(self, runner: Runner, value_of_score: U32 | None = None) -> PreflopSums:
        """The histogram of each preflop class, and its score, or else its sum of the given values."""

        def sums(values: U32) -> PreflopSums:
            bin_of = bin_of_score(self.game, self.bins)
            return preflop_sums(
                self.game, self.last_scores(), bin_of_score=bin_of, value_of_score=values, runner=runner
            )

        if value_of_score is not None:
            return sums(value_of_score)
        self._preflop = self._preflop or sums(np.arange(self.top_score(self.game.last_round) + 1, dtype=np.uint32))
        return self._preflop

    def of_round(self, round_: int, runner: Runner) -> RoundFeatures:
        game, top, last_scores = self.game, self.top_score(round_), self.last_scores()
        scores = self.scores(round_, runner)
        bin_of = bin_of_score(game, self.bins)

        def equities(classes: I64) -> F64:
            return scores[classes].astype(np.float64) / top

        def histograms(classes: I64) -> Ints:
            if round_ == 0:
                return self.preflop(runner).histograms[classes]
            return histograms_of_hands(game, merged_indexer(game, round_).unindex(classes), last_scores, bin_of)

        return RoundFeatures(equities, histograms)

    def check(self, round_: int | None) -> None:
        if round_ is not None:
            self.last_scores()

    def write_index(self, runner: Runner) -> None:
        """Write index.h5: each round's boards, and where their entries start. It is for other programs to read."""
        game = self.game
        datasets: dict[str, Dataset] = {"preflop_multiplicities": round_indexer(game, 0).multiplicities()}
        for round_, name in list(enumerate(game.round_names))[1:]:
            indexer = merged_indexer(game, round_)
            datasets[f"{name}_boards"] = indexer.board_cards()
            datasets[f"{name}_board_multiplicities"] = indexer.board_weights.astype(np.uint32)
            datasets[f"{name}_board_starts"] = indexer.starts.astype(np.uint32)
        datasets["sizes"] = np.array([round_table_indexer(game, round_).size for round_ in game.rounds], np.uint64)
        self._write(None, {"format": INDEX_FORMAT}, datasets)

    def write_histograms(self, round_: int, runner: Runner) -> None:
        """Work out and write the last round's file."""
        game, indexer = self.game, merged_indexer(self.game, round_)
        attributes: dict[str, object] = {
            "format": HISTOGRAMS_FORMAT,
            "round": game.round_names[round_],
            "groups": np.array(game.groups(round_)),
            "total": game.showdowns(round_),
        }
        work, label = functools.partial(merged_scores, game), f"{game.round_names[round_]}: showdowns"
        blocks = runner.share(work, len(indexer.boards), block_boards(game, round_), label)
        self._write(round_, attributes, {"scores": Stream(indexer.size, np.dtype(np.uint32), blocks)})
