"""What a build's source will take, worked out before any file exists, and what it cannot do at all.

There is an estimate for each feature file, and one for clustering each kind of feature. Their constants are fitted to
builds on the machine of docs/performance.md.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from abstraction_cli.clustering.ground import WIDTH
from abstraction_cli.clustering.vectors import SAMPLE_ROWS_PER_CENTRE
from abstraction_cli.errors import InputError
from abstraction_cli.features.child_passes import MOST_CHILDREN
from abstraction_cli.features.ochs import has_published_groups
from abstraction_cli.features.pot_shares import is_exact_in_a_build, scored_game, seconds_of_shares
from abstraction_cli.features.sizes import distinct_histograms, histogram_bytes, histogram_table_bytes, merged_entries
from abstraction_cli.games.deck import check_holes
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.merged_index import merged_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import MERGED_RULES, round_table_indexer
from abstraction_cli.kernels.arrays import narrowest
from abstraction_cli.sources.sampling import merged_sample_size, sample_size

MAX_CLASSES = 2**31 - 1
_STREAM_MEMORY = 35_000_000


@dataclass(frozen=True, kw_only=True)
class Cost:
    """The pipeline shows these to the user, and refuses a build that does not fit in memory or on disk."""

    memory: int  # bytes at the peak
    thread_memory: int = 0  # more bytes for each thread
    seconds: float = 0.0  # on one core
    disk: int = 0  # bytes of a feature file, or of a map's extra datasets if they are large
    remark: str = ""  # for the line that describes the stage
    features: tuple[int, ...] = ()  # other rounds whose features are read
    reads_features: bool = True  # if none are read, the work may start before they are written


@dataclass(frozen=True, kw_only=True)
class NextRoundWork:
    """What sets the cost of clustering histograms over the next round's buckets."""

    next_buckets: int
    next_centres: str  # their kind
    distance: str
    emd_passes: int


class Costs:
    """The costs of one round of an IndexedSource."""

    most_buckets = MAX_CLASSES

    def __init__(self, game: Game, round_: int, bins: int, opponents: int) -> None:
        self.game, self.round, self.bins, self.opponents = game, round_, bins, opponents

    def _size(self, round_: int | None = None) -> int:
        return round_table_indexer(self.game, self.round if round_ is None else round_).size

    def check_size(self) -> None:
        """Refuse a game that is too large for this source."""
        for round_, name in enumerate(self.game.round_names):
            if (size := self._size(round_)) > MAX_CLASSES:
                hint = f". Dead suits are merged, as in omaha, only for {MERGED_RULES}"
                raise InputError(
                    f"the {name} of {self.game.name} has {size:,} classes, and the limit is {MAX_CLASSES:,}"
                    + hint * bool(self.game.hole_cards_used)
                )

    def check_every_class(self, method: str, round_: int) -> None:
        """Refuse a method that needs an entry for each class of a round, if the source's tables have none."""

    def of_index(self) -> Cost:
        classes = sum(map(self._size, self.game.rounds))
        remark = f"multiplicities of {classes:,} classes"
        return Cost(memory=min(classes, 2 * 10**7), disk=classes, seconds=3e-9 * classes, remark=remark)

    def of_feature_file(self) -> Cost:
        """The last round's file counts showdowns. An earlier round's adds up the next round's over every deal."""
        check_holes(self.game)
        game, round_, bins, classes = scored_game(self.game, self.opponents), self.round, self.bins, self._size()
        entries = merged_entries(self.game, min(round_ + 1, game.last_round))  # of the round that is read
        if round_ == game.last_round:
            remark, seconds = f"showdowns of {classes:,} classes", 1e-8 * classes + 5e-8 * entries
            if self.opponents > 1:
                how = "exact" if is_exact_in_a_build(self.game, self.opponents) else "approximate"
                remark = f"{how} {remark} against {self.opponents} opponents"
                seconds = seconds_of_shares(self.game, self.opponents)
            disk = 4 * classes  # wins and ties, in 16 bits each
            # With two hole cards the table is written as it is made.
            memory = 4 * entries + (min(disk, _STREAM_MEMORY) if game.hole_cards == 2 else disk)
            return Cost(memory=memory, disk=disk, seconds=seconds, remark=remark)
        disk, is_before_last = histogram_bytes(game, round_, bins), round_ + 1 == game.last_round
        unsorted_table = int(0.9 * histogram_table_bytes(game, round_, bins))
        children_in_work = 16 * min(min(classes, game.live_holes(0)) * game.deals(round_), MOST_CHILDREN)
        memory = disk + unsorted_table + children_in_work + histogram_bytes(game, round_ + 1, bins)
        return Cost(
            memory=memory + entries * (4 if is_before_last else 12),
            disk=disk,
            seconds=classes * game.deals(round_) * (3.5e-9 if is_before_last else 2.5e-8),
            remark=f"{bins}-bin histograms of {classes:,} classes",
        )

    def seconds_without_tables(self, hands: int) -> float:
        """To count the features of some hands directly, as features/hands.py does."""
        return 5e-6 * hands * self.game.final_boards(self.round)

    def of_numbering(self, classes: int) -> Cost:
        """Of a map that has a bucket for each of that many classes."""
        return Cost(memory=72 * classes, seconds=4e-7 * classes)

    def _last_round_memory(self, buckets: int) -> int:
        """The peak comes as the buckets are numbered, with the features and the labels in memory."""
        return int(self._size() * (5.1 + 1.7 * narrowest(buckets - 1).itemsize))

    def of_strengths(self, buckets: int, power: float) -> Cost:
        game, size = self.game, self._size()
        if self.round == game.last_round:
            return Cost(memory=self._last_round_memory(min(buckets, 1 << 16)), seconds=4e-8 * size)
        if power == 1:
            return Cost(memory=38 * size, seconds=3e-7 * size)
        last = self._size(game.last_round)
        memory = 56 * size + 4 * last + 8 * merged_entries(game, game.last_round)
        return Cost(memory=memory, features=(game.last_round,), seconds=4e-7 * size + 1e-8 * last)

    def of_histograms(self, buckets: int) -> Cost:
        bins, rows = self.bins, distinct_histograms(self.game, self.round)
        sample = min(rows, SAMPLE_ROWS_PER_CENTRE * buckets)
        working = max(int(3.6 * bins * rows), 2 * bins * rows + sample * (4 * bins + 120))
        labels = 2 * self._size() * narrowest(buckets - 1).itemsize
        seconds = rows * bins * (6e-9 + 3e-10 * math.sqrt(min(buckets, rows)))
        return Cost(memory=histogram_table_bytes(self.game, self.round, bins) + working + labels, seconds=seconds)

    def of_groups(self, buckets: int, groups: int) -> Cost:
        size, width = self._size(), -(-groups // 8)  # groups are swept eight at a time
        sample = min(size, sample_size(buckets))
        features = () if has_published_groups(self.game, groups) else (0,)
        return Cost(
            memory=max(self._last_round_memory(buckets), sample * (100 + 100 * width)),
            seconds=width * (3e-8 * size + (size + 20 * sample) * 5e-10 * math.sqrt(min(buckets, size))),
            features=features,
            reads_features=bool(features),
        )

    def of_next_round(self, buckets: int, work: NextRoundWork) -> Cost:
        """More buckets in the next round give more distinct and longer histograms."""
        size, deals, next_buckets = self._size(), self.game.deals(self.round), work.next_buckets
        over_ochs = work.next_centres == "ochs"
        chained = work.next_centres == "mixture"  # then each ground distance is an EMD too
        points = min(size, 2.6 * distinct_histograms(self.game, self.round))

        point_bytes = 50 * math.pow(min(max(next_buckets, 100), 5000), 0.22) * (0.6 + deals / 120)
        point_bytes *= 1.35 if over_ochs else 1
        memory = max(points * point_bytes + 2 * next_buckets**2, 6.5 * next_buckets**2 if chained else 0)
        memory += 2 * self._size(self.round + 1)

        pass_seconds = 2e-8 * points * math.sqrt(min(buckets, points))
        pass_seconds *= (3 if over_ochs else 1) * (4 if work.distance == "exact" else 1)
        seconds = 8e-9 * size * deals + (1 if work.distance == "sliced" else 1 + work.emd_passes) * pass_seconds
        seconds += 1.2e-6 * next_buckets**2 if chained else 0
        return Cost(memory=int(memory), seconds=seconds, features=(self.round + 1,))


class MergedCosts(Costs):
    """The costs of one round of a MergedSource."""

    most_buckets = 1 << 16

    def check_size(self) -> None:
        """Every game that can have its suits merged fits."""

    def check_every_class(self, method: str, round_: int) -> None:
        if round_:
            raise InputError(
                f"{method} needs a table of every class of hands, and the {self.game.round_names[round_]} of "
                f"{self.game.name} has {round_indexer(self.game, round_).size:,}. For this game use ehs, emd, ochs or "
                "potential-emd, which merge the dead suits, or a deck of up to 31 cards"
            )

    def of_index(self) -> Cost:
        indexer = merged_indexer(self.game, self.game.last_round)
        disk = 10 * indexer.board_indexer.size + 20 * len(indexer.boards)
        return Cost(memory=60_000_000, thread_memory=30_000_000, disk=disk, remark="the boards of each round")

    def of_feature_file(self) -> Cost:
        """Only the last round has one, and it is written as it is made."""
        size = self._size()
        remark = f"showdowns of {size:,} classes, with dead suits merged"
        return replace(self.of_index(), disk=4 * size, seconds=4.5e-8 * size, remark=remark)

    def _with_labels(self, buckets: int, *, memory: float = 0, board_bytes: int = 0, seconds: float = 0) -> Cost:
        """Add what every map takes: its labels, and the scores by which they are numbered.

        The scores of the rounds between stay in memory through a build, so they count for the preflop too. The last
        round's are read from their file a block at a time. `memory` is freed before this round's scores are summed.
        `board_bytes` is what a thread takes for each entry of the board that it works on.
        """
        game, round_ = self.game, self.round
        if buckets > self.most_buckets:
            raise InputError(
                f"a round of {game.name} can have up to {self.most_buckets:,} buckets, and not {buckets:,}"
            )
        sizes = list(map(self._size, game.rounds))
        labels = sizes[round_] * narrowest(max(buckets - 1, 0)).itemsize
        own_scores = 4 * sizes[round_] if round_ < game.last_round else 0
        summing = 1e-8 * sizes[-1] if round_ == 0 else 1.5e-8 * sum(sizes[round_:-1])
        largest_board = int(np.diff(merged_indexer(game, round_).starts).max()) if round_ else 0
        return Cost(
            memory=int(250_000_000 + 4 * sum(sizes[round_ + 1 : -1]) + labels + max(memory, own_scores)),
            thread_memory=60_000_000 + board_bytes * largest_board,
            seconds=seconds + summing + 1e-8 * sizes[round_],
            features=(game.last_round,),
        )

    def seconds_without_tables(self, hands: int) -> float:
        return hands * (5e-4 + 5e-5 * self.game.final_boards(self.round))

    def of_numbering(self, classes: int) -> Cost:
        return self._with_labels(0)

    def of_strengths(self, buckets: int, power: float) -> Cost:
        sizes = list(map(self._size, self.game.rounds))
        if power == 1 or self.round in (0, self.game.last_round):
            return self._with_labels(buckets, memory=4 * sizes[self.round], seconds=1e-8 * sizes[self.round])
        return self._with_labels(buckets, memory=8 * sizes[-1], seconds=2e-8 * sum(sizes[self.round :]))

    def of_histograms(self, buckets: int) -> Cost:
        game, bins, sample = self.game, self.bins, merged_sample_size(buckets)
        if self.round == 0:
            return self._with_labels(buckets, seconds=1)
        is_nested = self.round + 1 < game.last_round  # each board then makes the histograms of its children
        each_hand = bins * (1e-9 + 8e-11 * math.sqrt(buckets) + 8e-9 * is_nested)
        return self._with_labels(
            buckets,
            memory=self._size(game.last_round) * narrowest(bins - 1).itemsize + sample * (6 * bins + 120),
            board_bytes=2 * bins * (6 if is_nested else 3),
            seconds=each_hand * (self._size() + 40 * sample) + 6e-8 * sample * game.final_boards(self.round),
        )

    def of_groups(self, buckets: int, groups: int) -> Cost:
        size, sample, width = self._size(), merged_sample_size(buckets), -(-groups // 8)
        search = 2e-9 * math.sqrt(buckets) * (size + 40 * sample)
        seconds = 2e-8 * size + width * (4e-8 * size + search)
        cost = self._with_labels(buckets, memory=sample * (100 + 100 * width), seconds=seconds)
        return replace(cost, features=(0, *cost.features))

    def of_next_round(self, buckets: int, work: NextRoundWork) -> Cost:
        size, deals, next_buckets = self._size(), self.game.deals(self.round), work.next_buckets
        sample = merged_sample_size(buckets) if self.round else size
        memory = 2 * self._size(self.round + 1) + 7 * next_buckets**2
        memory += sample * (8 * min(deals, max(next_buckets, 64)) + 8 * WIDTH)
        each_hand = 1e-7 + 6e-9 * math.sqrt(buckets)
        if work.distance != "sliced":
            each_hand *= 55 * (3 if work.next_centres == "ochs" else 1) * (2 if work.distance == "exact" else 1)
        seconds = 5e-8 * sample * deals + each_hand * (size + 6 * sample * max(1, min(deals, next_buckets) // 64))
        return self._with_labels(buckets, memory=memory, board_bytes=6 * WIDTH, seconds=seconds)
