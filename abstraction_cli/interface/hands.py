"""What `abstraction_cli.hands` returns: a round's feature source, for any classes that a user asks about.

A few hands are counted directly. Once that would take longer than counting every hand, the source's tables are made, in
memory, and kept for the later requests. Both ways are exact, so they give the same numbers.
"""

import functools
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from abstraction_cli.errors import InputError, shown
from abstraction_cli.features.files import DEFAULT_BINS, MAX_BINS, Features
from abstraction_cli.features.hands import counts_of_hands
from abstraction_cli.features.ochs import PUBLISHED_GROUPS, has_published_groups
from abstraction_cli.games.children import children_of
from abstraction_cli.games.hand_lists import NO_CARD
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import round_table_indexer
from abstraction_cli.inputs.toml_tables import whole_number
from abstraction_cli.kernels.arrays import F32, F64, I32, I64, U8, Array
from abstraction_cli.methods.common.method import Job, Request
from abstraction_cli.methods.ochs import OchsSettings, opponent_groups
from abstraction_cli.notation.hands import parse_users_hand
from abstraction_cli.runtime.blocks import Runner, frozen
from abstraction_cli.runtime.resources import MemoryLimit, usable_cores
from abstraction_cli.sources.choosing import costs_of, features_in, make_in_memory, source_of
from abstraction_cli.sources.source import GameSource

_BLOCK_CELLS = 1 << 20
_WORKING_BYTES_A_CLASS = 32  # for a request that is answered in one pass over the boards
_LARGEST_SHARE_OF_MEMORY = 0.8

Classes = ArrayLike | slice | None


def _threads() -> Runner:
    return Runner(usable_cores())


class Hands:
    """The classes of one round's hands, in the order of a flat table. The methods without `_` are public.

    In Omaha a few entries of that table are no hand. Their weights and features are 0, and their cards are 255.
    """

    def __init__(self, game: Game, round_name: object) -> None:
        if not isinstance(round_name, str):
            raise InputError(f"a round is named by text such as 'flop', not {shown(round_name)}")
        round_ = game.round_named(round_name)
        costs_of(game).check_size()
        self._game, self._round, self._indexer = game, round_, round_table_indexer(game, round_)
        self._tables: dict[str, dict[str, Array]] = {}
        self._features: dict[tuple[int, int], Features] = {}
        self._making_tables = threading.Lock()
        self._seconds_directly = 0.0  # as estimated, over all the requests so far

    def __len__(self) -> int:
        return self._indexer.size

    def __repr__(self) -> str:
        return f"<the {len(self):,} classes of the {self._game.round_names[self._round]} of {self._game.name}>"

    def _source(self, runner: Runner, *, bins: int = DEFAULT_BINS, opponents: int = 1) -> GameSource[Features]:
        """The round's source. Its tables may not have been made."""
        if (bins, opponents) not in self._features:
            self._features[bins, opponents] = features_in(None, self._game, bins, opponents=opponents)
            self._features[bins, opponents].in_memory = self._tables
        return source_of(self._features[bins, opponents], self._round, runner)

    def _with_tables(self, source: GameSource[Features], round_: int | None = None) -> GameSource[Features]:
        """Make the tables of a round, which by default is this one, and those that they are made from."""
        with self._making_tables:
            make_in_memory(source.features, self._round if round_ is None else round_, source.runner)
        return source

    def _is_quicker_directly(self, count: int) -> bool:
        game = self._game
        self._seconds_directly += costs_of(game, self._round).seconds_without_tables(count)
        return not self._tables and self._seconds_directly < costs_of(game, game.last_round).of_feature_file().seconds

    def _check_room(self, what: str, count: int, row_bytes: int) -> None:
        tables = sum(array.nbytes for file in self._tables.values() for array in file.values())
        MemoryLimit().require(
            f"an array of the {what} of {count:,} classes",
            int((count * row_bytes + tables) / _LARGEST_SHARE_OF_MEMORY),
            ". Ask for them in blocks, such as classes=slice(0, 1_000_000)",
        )

    def _asked(self, classes: Classes, what: str, row_bytes: int) -> I64 | range:
        """A user's classes, checked, once it is known that the answer will fit."""
        asked: I64 | range
        if classes is None or isinstance(classes, range | slice):
            try:
                asked = classes if isinstance(classes, range) else range(len(self))[classes or slice(None)]
            except TypeError:
                raise InputError(f"the ends of a slice must be whole numbers, not {shown(classes)}") from None
            ends = [*asked[:1], *asked[-1:]]
        else:
            array = as_array("classes", classes)
            if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
                raise InputError(
                    f"classes must be a flat array of whole numbers, not {array.dtype} of shape {array.shape}"
                    + ". For a mask, give np.flatnonzero(mask)" * (array.dtype.kind == "b")
                    + ". Give one class as [5], and histograms' bins as bins=30" * (array.ndim == 0)
                )
            asked, ends = array.astype(np.int64, copy=False), [int(array.min(initial=0)), int(array.max(initial=0))]
        for end in ends:
            if not 0 <= end < len(self):
                raise InputError(f"there is no class {end:,}: they are numbered from 0 to {len(self) - 1:,}")
        self._check_room(what, len(asked), row_bytes)
        return asked

    def _rows(
        self,
        asked: I64 | range,
        describe: Callable[[I64], Array],
        source: GameSource[Features],
        *,
        empty: Array,
        at_once: bool = False,
    ) -> Array:
        """describe(classes) for each of the classes that is a hand, and the row `empty` for any other."""
        rows = np.empty((len(asked), *empty.shape), empty.dtype)

        def work(block: slice) -> None:
            some = asked[block]
            classes = np.arange(some.start, some.stop, some.step) if isinstance(some, range) else some
            if np.all(are_hands := source.are_hands(classes)):
                rows[block] = describe(classes)
                return
            rows[block] = empty
            if np.any(are_hands):
                rows[block][are_hands] = describe(classes[are_hands])

        source.runner.run(work, len(asked), len(asked) if at_once else _BLOCK_CELLS // empty.size)
        return rows

    @functools.cached_property
    def weights(self) -> I64:
        """The number of hands in each class, which is the weight to give it."""
        self._check_room("weights", len(self), 8)
        weights = np.empty(len(self), np.int64)
        with _threads() as runner:
            runner.fill([weights], lambda rows: (rows, self._indexer.multiplicities(rows)), len(self), _BLOCK_CELLS)
        return frozen(weights)

    def index(self, cards: ArrayLike) -> I64:
        """The class of each row of an (n, cards) array, or of each of a list of texts such as "AsKd-7h9hQh".

        A row has the hole cards and then the board, and a card is 4 * rank + suit.
        """
        array = as_array("cards", cards)
        if array.dtype.kind in "UO":
            parsed = [parse_users_hand(self._game, text) for text in array.ravel().tolist()]
            if any(len(hand) != self._indexer.cards for hand in parsed):
                raise InputError(f"a hand of {self!r} has {self._indexer.cards} cards")
            array = np.array(parsed)
        return self._indexer.index(array) if len(array.shape) != 1 or array.size else np.zeros(0, np.int64)

    def cards(self, classes: Classes = None) -> U8:
        """[classes, cards]: one hand of each class."""
        empty = np.full(self._indexer.cards, NO_CARD, np.uint8)
        asked = self._asked(classes, "cards", empty.nbytes)
        with _threads() as runner:
            return self._rows(asked, self._indexer.unindex, self._source(runner), empty=empty)

    def next_classes(self, classes: Classes = None) -> I32:
        """[classes, deals]: the next round's class after each deal that can come. The deals are equally likely."""
        if self._round == self._game.last_round:
            raise InputError(f"the {self._game.round_names[-1]} is the last round, so its hands have no next classes")
        empty = np.zeros(self._game.deals(self._round), np.int32)
        asked, describe = (
            self._asked(classes, "next classes", empty.nbytes),
            functools.partial(children_of, self._game, self._round),
        )
        with _threads() as runner:
            return self._rows(asked, describe, self._source(runner), empty=empty)

    def _counted(self, classes: I64, source: GameSource[Features]) -> tuple[I64, I64]:
        return counts_of_hands(self._game, self._round, self._indexer.unindex(classes), source.bins, source.runner)

    def equities(self, classes: Classes = None) -> F64:
        """Each class's exact equity against one random hole."""
        asked, top = self._asked(classes, "equities", 8), 2 * self._game.showdowns(self._round)
        with _threads() as runner:
            source, empty = self._source(runner), np.zeros(())
            if self._is_quicker_directly(len(asked)):
                return self._rows(
                    asked, lambda some: self._counted(some, source)[0] @ [2, 1] / top, source, empty=empty, at_once=True
                )
            equities = self._with_tables(source).features.of_round(self._round, runner).equities
            return self._rows(asked, equities, source, empty=empty)

    def histograms(self, classes: Classes = None, bins: int = DEFAULT_BINS) -> I32:
        """[classes, bins]: each class's final boards, counted by its equity on them."""
        bins = whole_number("bins", int(bins) if isinstance(bins, np.integer) else bins, 2, MAX_BINS)
        asked, empty = self._asked(classes, "histograms", 5 * bins + _WORKING_BYTES_A_CLASS), np.zeros(bins, np.int32)
        with _threads() as runner:
            source = self._source(runner, bins=bins)
            if self._is_quicker_directly(len(asked)):
                return self._rows(asked, lambda some: self._counted(some, source)[1], source, empty=empty, at_once=True)
            return self._rows(asked, self._with_tables(source).histograms_of, source, empty=empty, at_once=True)

    def ochs(self, classes: Classes = None) -> F32:
        """[classes, groups]: in the last round, each class's equity against each group of opponent holes.

        The groups are the eight of the method `ochs` with its default settings, from the weakest.
        """
        game, name = self._game, self._game.round_names[self._round]
        if self._round != game.last_round:
            raise InputError(
                f"ochs is for the last round, and these hands are of the {name}. To describe them by the river's, "
                "follow next_classes"
            )
        asked = self._asked(classes, "equities against groups", 8 * PUBLISHED_GROUPS + _WORKING_BYTES_A_CLASS)
        with _threads() as runner:
            source, groups = self._source(runner), self._groups
            describe = functools.partial(source.against_groups_of, groups)
            return self._rows(asked, describe, source, empty=np.zeros(int(groups.max()) + 1, np.float32), at_once=True)

    @functools.cached_property
    def _groups(self) -> Array:
        with _threads() as runner:
            source = self._source(runner)
            if not has_published_groups(self._game, PUBLISHED_GROUPS):
                self._with_tables(source, 0)
            return opponent_groups(Job(Request(self._game, self._round, OchsSettings("ochs")), source, runner))


def as_array(name: str, given: Any) -> Array:
    try:
        return np.asarray(given)
    except ValueError:
        raise InputError(f"{name} must be an array, and its rows have different lengths") from None
