"""What the methods for merged tables share: their costs, their samples, and the pass that labels every entry."""

from collections.abc import Callable, Iterable

import numpy as np

from abstraction_cli.errors import InputError
from abstraction_cli.features.merged.files import MergedFeatures
from abstraction_cli.features.merged.rounds import block_boards
from abstraction_cli.games.cards import deck_cards
from abstraction_cli.games.merged_index import merged_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import round_table_indexer
from abstraction_cli.kernels import sampling
from abstraction_cli.kernels.arrays import U8, Ints, narrowest
from abstraction_cli.methods.common.method import Job, Needs, Request
from abstraction_cli.methods.common.sampled_centres import SAMPLE_HANDS_PER_BUCKET

MOST_MERGED_BUCKETS = 1 << 16
MOST_SAMPLE_HANDS = 8_000_000
_LEAST_SAMPLE_HANDS = 50_000
_INDEX_MEMORY = 100_000_000
_THREAD_MEMORY = 60_000_000


def features_of(job: Job) -> MergedFeatures:
    assert isinstance(job.features, MergedFeatures)
    return job.features


def sample_hands(request: Request) -> int:
    """How many hands the centres are fitted to."""
    return min(MOST_SAMPLE_HANDS, max(_LEAST_SAMPLE_HANDS, SAMPLE_HANDS_PER_BUCKET * request.settings.buckets))


def is_largest_sample(request: Request, size: int) -> bool:
    """Whether it is pointless to draw more hands, in search of as many different ones as there are buckets."""
    return size >= min(MOST_SAMPLE_HANDS // 2, 100 * round_table_indexer(request.game, request.round).size)


def random_hands(game: Game, round_: int, seed: int, numbers: slice) -> U8:
    """Some of a seed's uniformly random hands of a round. A hand depends only on the seed and on its number."""
    hands = np.empty((numbers.stop - numbers.start, game.cards_seen(round_)), np.uint8)
    card_seed = int(np.random.SeedSequence([seed, round_, 3]).generate_state(1, np.uint64)[0])
    sampling.deal(np.array(deck_cards(game), np.uint8), card_seed, numbers.start, hands)
    return hands


def merged_needs(request: Request, *, memory: float = 0, thread_memory: float = 0, seconds: float = 0) -> Needs:
    """Add to a method's own costs those that every one has: its labels, and the scores by which they are numbered.

    The later rounds' scores stay in memory through a build, so they count for the preflop too.
    """
    game, round_, buckets = request.game, request.round, request.settings.buckets
    if buckets > MOST_MERGED_BUCKETS:
        raise InputError(f"a round of {game.name} can have up to {MOST_MERGED_BUCKETS:,} buckets, and not {buckets:,}")
    sizes = [round_table_indexer(game, each).size for each in game.rounds]
    labels = sizes[round_] * narrowest(max(buckets - 1, 0)).itemsize
    summing = 1e-8 * sizes[-1] if round_ == 0 else 1.5e-8 * sum(sizes[round_:-1])
    return Needs(
        memory=int(_INDEX_MEMORY + 4 * sum(sizes[round_:]) + labels + memory),
        thread_memory=int(_THREAD_MEMORY + thread_memory),
        seconds=seconds + summing + 1e-8 * sizes[round_],
        features=(game.last_round,),
    )


def largest_board(request: Request) -> int:
    """The most entries that one of the round's boards has."""
    return int(np.diff(merged_indexer(request.game, request.round).starts).max()) if request.round else 0


def label_every_entry(job: Job, count: int, label: Callable[[slice], Iterable[Ints]], *, block_entries: int) -> Ints:
    """Run `label` on blocks of the round's boards. It gives the labels of each board's entries, out of `count`.

    It may run in another process, so it must name only the game and arrays, and make any kernel that it needs.
    """
    game, round_ = job.request.game, job.request.round
    indexer, kind = merged_indexer(game, round_), narrowest(count - 1)

    def work(boards: slice) -> tuple[int, Ints]:
        first = merged_indexer(game, round_).entries_of(boards).start
        return first, np.concatenate(list(label(boards)), dtype=kind, casting="unsafe")

    labels = np.empty(indexer.size, kind)
    block, name = block_boards(game, round_, block_entries), f"{job.request.round_name}: every hand"
    for first, own in job.runner.share(work, len(indexer.boards), block, name, checkpointed=True):
        labels[first : first + len(own)] = own
    return labels
