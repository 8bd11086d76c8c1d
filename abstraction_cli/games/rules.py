"""A game's rules, as plain data, and the counts that follow from them.

Every reader of a game ends in a `Game`, and every stored file holds one. Stored files are recognised by a digest of
the rules, so `to_table` must leave out any new field that is at its default.
"""

import functools
import hashlib
import json
import math
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from typing import Any, ClassVar

from abstraction_cli.errors import InputError
from abstraction_cli.inputs.toml_tables import choice

RANKS = "23456789TJQKA"
SUITS = "shdc"

ROUND_NAMES_BY_COUNT = {
    1: ("preflop",),
    2: ("preflop", "river"),
    3: ("preflop", "flop", "river"),
    4: ("preflop", "flop", "turn", "river"),
}
ROUND_NAMES = ROUND_NAMES_BY_COUNT[4]

MAX_ROUNDS = len(ROUND_NAMES)
MAX_HOLE_CARDS = 4
MAX_CARDS_SEEN = 10  # by one player: the hole and the whole board
MAX_SEATS = 10
MAX_CHIPS = 10**9
MAX_BETS = 255  # in one round

Size = float | str  # of a bet or raise: a share of the pot, or else a text such as "2.5bb" or "3x"
Sizes = tuple[Size, ...]  # those on offer at one decision


def digest_of(value: object) -> str:
    """The SHA-256 of a value's JSON."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Rake:
    """What the house takes from a pot."""

    share: float
    cap: int

    def of(self, pot: int) -> int:
        """The rake of so many chips: to the nearest chip, with halves rounded up, and at most the cap."""
        numerator, denominator = self.ratio
        return min(self.cap, (2 * pot * numerator + denominator) // (2 * denominator))

    @functools.cached_property
    def ratio(self) -> tuple[int, int]:
        """The share as it was written, to the eight decimals whose product with a pot fits in 64 bits."""
        return Fraction(str(self.share)).limit_denominator(10**8).as_integer_ratio()


class SizesAfter(dict[str, Sizes]):
    """The sizes of some single decisions, by the betting string before each. It is never changed."""

    def __hash__(self) -> int:  # type: ignore[override]
        return len(self)  # rules are hashed often, and there may be thousands of entries

    @functools.cached_property
    def on_the_way(self) -> frozenset[str]:
        """Every start of one of the betting strings, the whole included."""
        return frozenset(betting[:end] for betting in self for end in range(len(betting) + 1))


@dataclass(frozen=True)
class Betting:
    """The betting rules. `blinds` has one entry for each seat, and the other tuples have one for each round."""

    ante: int
    blinds: tuple[int, ...]
    first_player: tuple[int, ...]  # the seat that opens the round, counted from 1
    max_bets: tuple[int, ...]  # the opening bet counts, and blinds do not
    bet_sizes: tuple[int, ...]  # empty in a no-limit game
    stack: int | tuple[int, ...]  # one for each seat only if they differ; 0 for no bound, which only limit may have
    pot_fractions: tuple[tuple[float, ...], ...]  # the raise sizes besides the largest, with halves of a chip to even
    pot_limit: bool = False  # no raise may pass the pot, so the largest is the pot's size or all-in, whichever is less
    max_callers: int = 0  # once this many seats have called a bet, the others must fold or raise; 0 for no bound
    no_limps: bool = False  # before the first raise of the hand, only a blind may call, and of two seats neither
    # In place of `pot_fractions`: the sizes of each round's first bet or raise, of its second, ... The last repeat.
    sizes: tuple[tuple[Sizes, ...], ...] = ()
    donks: tuple[Sizes | None, ...] = ()  # other first bets, for a seat that acts before the last round's last raiser
    force_all_in: float = 0  # a raise that would leave at most this many pots, once it is called, becomes all-in
    offer_all_in: float | None = None  # the largest raise is added to a list only if it is of at most this many pots
    rake: Rake | None = None
    sizes_after: SizesAfter = field(default_factory=SizesAfter)  # in place of the other sizes, where it has some

    # The fields that choose a tree. The others are the rules of the table.
    OF_THE_TREE: ClassVar = (
        "max_bets", "pot_fractions", "max_callers", "no_limps", "sizes", "donks", "force_all_in", "offer_all_in",
        "sizes_after",
    )  # fmt: skip

    @property
    def size_lists(self) -> tuple[tuple[Sizes, ...], ...]:
        """`sizes`, or `pot_fractions` in that form."""
        return self.sizes or tuple((each,) for each in self.pot_fractions)

    @property
    def least_bet(self) -> int:
        """The smallest bet of a no-limit game: the big blind, or with no blinds the ante."""
        return max(self.blinds) or self.ante

    @property
    def has_unequal_stacks(self) -> bool:
        return isinstance(self.stack, tuple)

    @functools.cached_property
    def stacks(self) -> tuple[int, ...]:
        """Each seat's chips at the start of a hand. With no bound, they are more than anyone can bet."""
        return self.stack if isinstance(self.stack, tuple) else (self.stack or 2**62,) * len(self.blinds)

    @property
    def pays_whole_chips(self) -> bool:
        """Whether a split pot has odd chips, as in a casino. Otherwise it is split exactly, as by the ACPC dealer."""
        return self.has_unequal_stacks or self.rake is not None


@dataclass(frozen=True)
class Game:
    """A poker game. Rounds are numbered from 0, and a "hole" is one player's private cards.

    Buckets depend only on the cards and the ranking. Solving needs `betting` as well.
    """

    name: str
    ranks: str  # lowest first
    suits: int
    hole_cards: int
    board_cards: tuple[int, ...]  # the new cards of each round: none in the first, and at least one in the others
    hand_size: int  # how many of a player's cards play at the showdown
    ace_low_straight: bool
    ranking: tuple[str, ...]  # the categories of hands, best first
    betting: Betting | None = None
    unsolvable: str = ""  # why there is no `betting`, for a game from another tool whose betting it cannot express
    hole_cards_used: int = 0  # exactly this many of the cards that play are hole cards, as in Omaha; 0 for any number

    @property
    def round_names(self) -> tuple[str, ...]:
        return ROUND_NAMES_BY_COUNT[len(self.board_cards)]

    @property
    def rounds(self) -> range:
        return range(len(self.board_cards))

    @property
    def last_round(self) -> int:
        return len(self.board_cards) - 1

    @property
    def deck_size(self) -> int:
        return len(self.ranks) * self.suits

    def round_named(self, name: str) -> int:
        """The number of the round that a user names. A game's only round answers to both preflop and river."""
        if name.lower() == "river":
            return self.last_round
        if name.lower() in ROUND_NAMES and name.lower() not in self.round_names:
            raise InputError(
                f"{self.name} has no {name.lower()}. A game's last round is always called the river, so its rounds "
                f"are: {', '.join(self.round_names)}"
            )
        return self.round_names.index(choice(f"{self.name} round", name, self.round_names))

    def board_size(self, round_: int) -> int:
        """How many cards are on the board during a round."""
        return sum(self.board_cards[: round_ + 1])

    def cards_seen(self, round_: int) -> int:
        """How many cards a player knows during a round: the hole and the board."""
        return self.hole_cards + self.board_size(round_)

    def groups(self, round_: int, *, history: bool = False) -> tuple[int, ...]:
        """The sizes of the groups into which the hand index splits a hand. Order within a group does not count.

        Without history the whole board is one group, so hold'em's turn is (2, 4). With history it is (2, 3, 1).
        """
        if history:
            return self.ordered_groups(round_)
        return (self.hole_cards, self.board_size(round_)) if round_ else (self.hole_cards,)

    def ordered_groups(self, round_: int) -> tuple[int, ...]:
        """The groups that keep the board's deal order: the hole, and then each round's board cards."""
        return (self.hole_cards, *self.board_cards[1 : round_ + 1])

    def live_holes(self, round_: int) -> int:
        """How many holes can be dealt from the cards that are not on this round's board."""
        return math.comb(self.deck_size - self.board_size(round_), self.hole_cards)

    def deals(self, round_: int) -> int:
        """In how many ways the next round's cards can be dealt to a hand of this round."""
        return math.comb(self.deck_size - self.cards_seen(round_), self.board_cards[round_ + 1])

    def final_boards(self, round_: int) -> int:
        """In how many ways the board of a hand of this round can be completed, whatever the deal order."""
        missing = self.board_size(self.last_round) - self.board_size(round_)
        return math.comb(self.deck_size - self.cards_seen(round_), missing)

    @property
    def opponent_holes(self) -> int:
        """How many holes one opponent may have at a showdown, given a player's own cards and the board."""
        return math.comb(self.deck_size - self.cards_seen(self.last_round), self.hole_cards)

    def showdowns(self, round_: int) -> int:
        """How many showdowns a hand of this round can reach. Its counts of wins and ties are out of this number."""
        return self.final_boards(round_) * self.opponent_holes

    def to_table(self) -> dict[str, Any]:
        """The rules as the keys of a TOML game file. This is also the form in which they are stored."""
        table: dict[str, Any] = json.loads(json.dumps(asdict(self)))  # the round trip turns tuples into lists
        if betting := table.pop("betting"):
            for key in ("sizes", "donks"):
                by_name = zip(self.round_names, betting[key], strict=False)
                betting[key] = {name: lists for name, lists in by_name if lists is not None}
            table["betting"] = {
                key: value for key, value in betting.items() if value or (key, value) == ("offer_all_in", 0)
            }
        for key in ("unsolvable", "hole_cards_used"):
            if not table[key]:
                del table[key]
        return table

    @property
    def cards_digest(self) -> str:
        """A digest that is equal for games with the same cards and ranking, whatever their names and betting."""
        others = ("name", "betting", "unsolvable")
        return digest_of({key: value for key, value in self.to_table().items() if key not in others})
