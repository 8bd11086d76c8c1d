"""`pwi`, `krwi`, `poi` and `kroi`: one bucket for each distinct feature, with no clustering.

From section 4 of "KrwEmd: Revising the Imperfect Recall Abstraction from Forgetting Everything", the anonymous
manuscript of 2024 (a later version is by Yanchang Fu, Qiyue Yin, Shengda Liu, Pei Xu and Kaiqi Huang,
arXiv:2511.12089). That takes `poi` and `kroi` from Yanchang Fu and others, "Expanding the Resolution Boundary of
Outcome-Based Imperfect-Recall Abstraction in Games with Ordered Signals", arXiv:2403.11486, 2024.

- `pwi` (potential winrate isomorphism) groups hands that have the same chances to lose, tie and win: a *winrate class*.
- `poi` (potential outcome isomorphism) groups hands whose futures match deal for deal: an *outcome class*. In the last
  round that is a winrate class. Before it, two hands match if their next deals lead to the same outcome classes equally
  often.
- `krwi` and `kroi` (k-recall winrate and outcome isomorphism) also require the same class in each of the `recall`
  rounds before. Such a tuple of classes is a *recalled class*.

Buckets are numbered in the lexicographic order of their features, and not by equity, so bucket 0 is the one that loses
least.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated

import numpy as np

from abstraction_cli.errors import InputError
from abstraction_cli.features.files import Features
from abstraction_cli.features.pair_labels import label_classes
from abstraction_cli.features.pairs import PairBlock
from abstraction_cli.features.potential_classes import Kind, PotentialClasses
from abstraction_cli.features.recall import Recall
from abstraction_cli.features.sizes import classing_bytes
from abstraction_cli.games.indexer import indexer_of, round_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import Array, Ints
from abstraction_cli.maps.bucket_map import MapData
from abstraction_cli.methods.common.method import Job, Method, Needs, Request
from abstraction_cli.methods.common.settings import Settings, whole
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.sources.choosing import make_in_memory
from abstraction_cli.store.writing import Stream

MAX_CLASSES_WITH_HISTORY = 2**32 - 1
_MOST_BUCKETS_IN_DOUBLES = 1 << 26  # with more, probabilities and equities are stored as 32-bit floats
_BLOCK_PRESENTS = 64
_KINDS: dict[bool, Kind] = {False: "winrate", True: "outcome"}  # by `by_outcome`


@dataclass(frozen=True)
class RecallSettings(Settings):
    recall: Annotated[
        int | None, whole(0, 1000, "How many earlier rounds a hand remembers.", rule="all of them", example=1)
    ] = None


def recall_of(request: Request[Settings]) -> int:
    """How many earlier rounds a request remembers. More than have been played is refused."""
    recall = request.settings.recall if isinstance(request.settings, RecallSettings) else 0
    if recall is not None and recall > request.round:
        played = "1 round" if request.round == 1 else f"{request.round} rounds"
        raise InputError(f"a recall of {recall} is too long: {played} came before")
    return request.round if recall is None else recall


def recall_groups(request: Request[Settings]) -> tuple[int, ...]:
    return request.game.groups(request.round, history=recall_of(request) > 0)


def check_history(size: int) -> None:
    """Refuse a map with history whose `size` classes cannot be numbered in 32 bits."""
    if size > MAX_CLASSES_WITH_HISTORY:
        raise InputError(f"with history it has {size:,} classes, and the limit is {MAX_CLASSES_WITH_HISTORY:,}")


def recall_needs(request: Request[Settings], bytes_each: int, *, from_last: bool) -> Needs:
    """The needs of finding a round's recalled classes. The constants are fitted to measured builds.

    `bytes_each` is the memory that the caller keeps for each of them, or 0 if it only counts them and writes no map.
    `from_last` says that the work starts from the last round's classes, whichever round it is for.
    """
    game, round_, recall = request.game, request.round, recall_of(request)
    size = indexer_of(game, recall_groups(request)).size
    check_history(size)
    # The last round has few winrate classes, so in a large game about four classes share each recalled class.
    tuples = size if round_ < game.last_round else min(size, max(size * 3 // 10, 10**7))
    before = indexer_of(game, game.groups(round_ - 1, history=recall > 1)).size if recall else 0
    last = round_indexer(game, game.last_round).size if from_last or round_ == game.last_round else 0
    memory = max((classing_bytes(game) if last else 0) + 45 * before, 22 * before + bytes_each * tuples)
    seconds = 5e-8 * last + 3e-7 * before
    if bytes_each:
        seconds += (1.5e-8 if round_ == game.last_round else 1.2e-7) * size
    features = tuple(range(round_ - recall, game.last_round + 1))
    return Needs(memory=memory, features=features, buckets=tuples, seconds=seconds)


def unstored_outcomes(game: Game, runner: Runner) -> Callable[[int], Ints]:
    """A function like Features.outcomes that uses no files. It counts a round when it is first asked for it."""
    features = Features(None, game, bins=2)  # the histograms are not wanted

    def outcomes(round_: int) -> Ints:
        make_in_memory(features, round_, runner)
        return features.outcomes(round_)

    return outcomes


def count_classes(game: Game, round_: int, recall: int, *, by_outcome: bool, runner: Runner) -> int:
    """How many buckets a `krwi` map would have, or with `by_outcome` a `kroi` one. It reads and writes no files."""
    potential = PotentialClasses(game, unstored_outcomes(game, runner), kind=_KINDS[by_outcome], runner=runner)
    return Recall(potential, round_, recall).count()


def _run(job: Job[Settings], *, by_outcome: bool) -> MapData:
    """Each dataset is streamed to the file in turn, because hold'em's river has hundreds of millions of buckets."""
    game, round_ = job.request.game, job.request.round
    potential = PotentialClasses(game, job.features.outcomes, kind=_KINDS[by_outcome], runner=job.runner)
    recalled = Recall(potential, round_, recall_of(job.request))
    pairs = recalled.pairs()
    numbers, counts = recalled.numbers(pairs)
    real = np.dtype(np.float64 if len(numbers) <= _MOST_BUCKETS_IN_DOUBLES else np.float32)

    def probabilities() -> Iterator[Array]:
        table = np.empty(len(numbers), real)

        def weigh(block: PairBlock) -> None:
            start = pairs.starts[block.recalled_span.start]
            table[numbers[start : start + len(block.weights)]] = block.weights / recalled.indexer.hands

        list(recalled.map_pairs(weigh, "probabilities"))
        yield table

    def equities() -> Iterator[Array]:
        # Buckets are sorted by this round's class first, and the buckets of one such class share its equity.
        values = (recalled.round_classes.scores / (2 * game.showdowns(round_))).astype(real)
        step = max(_BLOCK_PRESENTS, len(counts) >> 10)
        return (np.repeat(values[at : at + step], counts[at : at + step]) for at in range(0, len(counts), step))

    datasets = {
        "buckets": Stream(recalled.indexer.size, numbers.dtype, label_classes(recalled, pairs, numbers)),
        "probability": Stream(len(numbers), real, probabilities()),
        "equity": Stream(len(numbers), real, equities()),
    }
    return MapData("none", datasets)


def _needs(request: Request[Settings], *, by_outcome: bool) -> Needs:
    # The map has perfect recall if it recalls every round, and the round before has buckets that its recalled classes
    # determine. An outcome class determines a winrate class, but not the other way round.
    told_apart = ("pwi", "krwi", "poi", "kroi") if by_outcome else ("pwi", "krwi")
    remembers = recall_of(request) == request.round and all(each.method in told_apart for each in request.earlier[-1:])
    bytes_each = 11 if request.round == request.game.last_round else 24
    return replace(recall_needs(request, bytes_each, from_last=by_outcome), remembers=remembers)


def _method(summary: str, settings: type[Settings], *, by_outcome: bool) -> Method[Settings]:
    return Method(
        summary=summary,
        settings=settings,
        needs=partial(_needs, by_outcome=by_outcome),
        run=partial(_run, by_outcome=by_outcome),
        reads_tables=True,
        groups=recall_groups,
    )


PWI = _method("one bucket for each distinct (lose, tie, win) rate", Settings, by_outcome=False)
POI = _method("one bucket for each distinct set of future outcomes", Settings, by_outcome=True)
KRWI = _method("pwi that also remembers earlier rounds' classes", RecallSettings, by_outcome=False)
KROI = _method("poi that also remembers earlier rounds' classes", RecallSettings, by_outcome=True)
