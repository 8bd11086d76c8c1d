"""A config's `information_sets`: the size of the user's solver, from which rounds with no `buckets` get theirs.

solving/table_sizes.py has the rule by which rounds share it. Users train on these counts, so a change to the rule or
to its rounding would make their builds stale.
"""

import bisect
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.games.rules import Game
from abstraction_cli.inputs.toml_tables import TomlTable, located, whole_number
from abstraction_cli.methods.common.method import Request
from abstraction_cli.methods.common.settings import MAX_BUCKETS, Settings
from abstraction_cli.methods.registry import METHODS
from abstraction_cli.runtime.units import describe_bytes, parse_bytes
from abstraction_cli.solving.table_sizes import BYTES_AN_ACTION, Prices, bucket_sizes, buckets_at_scale, scale_of

KEY, BYTES_KEY = "information_sets", "bytes_an_action"
_MOST = 10**18
_MOST_BYTES_AN_ACTION = 1000
_ONE = 1 << 16  # fractions are counted in these steps


@dataclass(frozen=True)
class Budget:
    written: int | str = field(compare=False)  # a number of information sets, or a size such as "8G"
    amount: int
    is_memory: bool
    bytes_an_action: int = BYTES_AN_ACTION  # of the user's solver, if the amount is memory

    @staticmethod
    def of(value: object) -> "Budget":
        if not isinstance(value, str):
            count = whole_number(KEY, value, 1, _MOST)
            return Budget(count, count, is_memory=False)
        if not any(letter.isalpha() for letter in value):
            raise InputError(
                f'{KEY} is a count without quotes, such as 1_000_000, or a size with its unit, such as "8G", not '
                f"{shown(value)}"
            )
        return Budget(value, parse_bytes(KEY, value), is_memory=True)

    @property
    def prices(self) -> Prices:
        return Prices(0, self.bytes_an_action) if self.is_memory else Prices(1, 0)


def budget_of(config: TomlTable) -> Budget | None:
    """The budget that a config's top keys give, if they give one."""
    budget = Budget.of(config.get(KEY)) if KEY in config else None
    if BYTES_KEY not in config:
        return budget
    if not (budget and budget.is_memory):
        raise InputError(f'{BYTES_KEY} goes with a budget in bytes, such as {KEY} = "8G". Add that, or take it out')
    return replace(budget, bytes_an_action=config.whole(BYTES_KEY, 1, _MOST_BYTES_AN_ACTION))


def _request(game: Game, rounds: dict[int, Settings], round_: int) -> Request[Settings]:
    return Request(game, round_, rounds[round_], last=rounds[game.last_round])


def _classes(request: Request[Settings]) -> int:
    """The most buckets that a round's method can make: one for each class of its map."""
    method = METHODS[request.settings.method]
    classes = indexer_of(request.game, method.groups(request)).size
    return classes if method.is_lossless else min(MAX_BUCKETS, classes)


def most_buckets(game: Game, rounds: dict[int, Settings], round_: int) -> int:
    """The most that the budget should give a round. More would go unused, or be refused by the round before."""
    request = _request(game, rounds, round_)
    most = min(_classes(request), request.costs.most_buckets, METHODS[request.settings.method].most_buckets(request))
    return min(most, METHODS[rounds[round_ - 1].method].most_next_buckets) if round_ else most


def _given_counts(game: Game, rounds: dict[int, Settings]) -> dict[int, int]:
    """The buckets of the rounds that the budget does not choose for."""
    counts = {}
    for round_, settings in rounds.items():
        if METHODS[settings.method].is_lossless or settings.buckets:
            counts[round_] = min(settings.buckets or _MOST, _classes(_request(game, rounds, round_)))
        elif "buckets" not in METHODS[settings.method].keys:
            raise InputError(
                f"only building it tells how many buckets {settings.method} makes on the {game.round_names[round_]}, "
                "so no budget can be shared. Use another method there, or take this key out"
            )
    return counts


class _Shares:
    """The buckets of every round, as the open ones grow together."""

    def __init__(self, game: Game, rounds: dict[int, Settings], costs: list[int]) -> None:
        self._costs = costs
        self._given = _given_counts(game, rounds)
        self._remembers = [METHODS[rounds[round_].method].remembers for round_ in game.rounds]
        self._most = [self._given.get(round_) or most_buckets(game, rounds, round_) for round_ in game.rounds]
        for round_ in reversed(game.rounds[1:]):  # under perfect recall, each bucket needs one in the next round
            if self._remembers[round_]:
                self._most[round_ - 1] = min(self._most[round_ - 1], self._most[round_])

    def _counts(self, scale: int, children: int) -> list[int]:
        """Each open round with perfect recall gets `children` / _ONE buckets for each bucket of the round before."""
        counts: list[int] = []
        for round_, (cost, most) in enumerate(zip(self._costs, self._most, strict=True)):
            if round_ in self._given:
                counts.append(self._given[round_])
            elif self._remembers[round_]:
                parents = counts[-1] if counts else 1
                counts.append(max(parents, min(most, parents * children // _ONE)))
            else:
                counts.append(buckets_at_scale(scale, cost, most=most))
        return counts

    def at(self, scale: int) -> list[int]:
        """Every round's buckets at one scale.

        A round that forgets has the scale K^3 * cost^2, which is K * (what it spends)^2. Under perfect recall, a
        round's loss depends on its children for each parent, and more of those enlarge the later rounds too. So those
        rounds all have one number of children, and their scale is that number * (what they spend together)^2.
        """
        rounds = [round_ for round_, remembers in enumerate(self._remembers) if remembers and round_ not in self._given]

        def scale_with(children: int) -> int:
            counts = self._counts(scale, children)
            return children * sum(counts[round_] * max(self._costs[round_], 1) for round_ in rounds) ** 2 // _ONE

        choices = range(_ONE, _ONE * max(self._most) + 1)
        affordable = bisect.bisect_right(choices, scale, key=scale_with) if rounds else 0
        return self._counts(scale, choices[max(affordable - 1, 0)])

    def cost(self, counts: list[int]) -> int:
        return sum(count * cost for count, cost in zip(counts, self._costs, strict=True))

    def within(self, amount: int) -> list[int]:
        """The counts at the highest scale that the amount pays for. What is left over goes to the cheaper rounds."""
        low, high = 0, scale_of(max(self._most), sum(self._costs) + len(self._costs))
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (middle, high) if self.cost(self.at(middle)) <= amount else (low, middle - 1)
        counts = self.at(low)
        for round_ in reversed(range(len(counts))):
            if round_ not in self._given:
                next_remembers = round_ + 1 < len(counts) and self._remembers[round_ + 1]
                most = min(self._most[round_], counts[round_ + 1] if next_remembers else _MOST)
                affordable = (amount - self.cost(counts)) // max(self._costs[round_], 1)
                counts[round_] = max(counts[round_], min(most, counts[round_] + affordable))
        return counts


def _shares(game: Game, rounds: dict[int, Settings], prices: Prices) -> _Shares:
    with located(KEY):
        return _Shares(game, rounds, list(map(prices.of, bucket_sizes(game))))


def fewest_buckets(game: Game, rounds: dict[int, Settings]) -> list[int]:
    return _shares(game, rounds, Prices(1, 0)).at(0)


def too_small(budget: Budget, least: int, fewest: list[int]) -> InputError:
    """The error for a budget below `least`, which is what the fewest buckets cost."""
    # Plain bytes, since a rounded size might again be too small.
    needed = f'"{least}B" ({describe_bytes(least)})' if budget.is_memory else f"{least:,}"
    return InputError(
        f"{KEY} = {shown(budget.written)} is too small. The least that works is {needed}, for "
        f"{'/'.join(map(str, fewest))} buckets"
    )


def with_budget(game: Game, rounds: dict[int, Settings], budget: Budget) -> dict[int, Settings]:
    """The rounds' settings, with buckets for those that lack them. All the rounds together keep within the budget."""
    shares = _shares(game, rounds, budget.prices)
    if (least := shares.cost(shares.at(0))) > budget.amount:
        raise too_small(budget, least, shares.at(0))
    counts = shares.within(budget.amount)
    return {
        round_: replace(settings, buckets=counts[round_]) if is_open(settings) else settings
        for round_, settings in rounds.items()
    }


def budget_notices(budget: Budget, *, is_used: bool) -> Iterator[str]:
    """What the user may not have meant."""
    if not is_used:
        yield f"every round has its buckets, so {KEY} chooses none. Remove `buckets` from those that should share it"
    if isinstance(budget.written, str) and budget.written.rstrip()[-1] in "kKmM":
        yield (
            f"{KEY} = {shown(budget.written)} is taken as {describe_bytes(budget.amount)} of memory. For a count, "
            "write the whole number without quotes"
        )


def is_open(settings: Settings) -> bool:
    """Whether a round waits for a budget to choose its buckets."""
    return not settings.buckets and "buckets" in METHODS[settings.method].keys
