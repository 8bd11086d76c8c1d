"""The size of the solver that a build's buckets need, as `info` and `--dry-run` report it."""

from collections.abc import Mapping

from abstraction_cli.betting.counting import count_rounds
from abstraction_cli.betting.tree import why_too_large
from abstraction_cli.errors import InputError
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import Ints
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.records import Record
from abstraction_cli.runtime.units import describe_bytes
from abstraction_cli.solving.table_sizes import BYTES_AN_ACTION, SOLVE_BYTES, SolverSize, bucket_sizes, size_by_history
from abstraction_cli.strategies.builds import levels_of


class BuildSize:
    """`buckets` has the number of each round for which it is known. A game with no betting tree has no sizes.

    `by_history` has each history's, in the rounds that go by stake. If the game has betting rules and the solvers
    cannot take their tree, `refusal` says why.
    """

    def __init__(self, game: Game, buckets: dict[int, int], by_history: Mapping[int, Ints]) -> None:
        self.buckets = buckets
        try:
            sizes, self.refusal = bucket_sizes(game), why_too_large(count_rounds(game))
            self.rounds = {round_: sizes[round_].times(count) for round_, count in buckets.items()}
            for round_ in by_history.keys() & buckets.keys():
                self.rounds[round_] = size_by_history(game, round_, by_history[round_].clip(max=buckets[round_]))
        except InputError as error:
            self.rounds, self.refusal = {}, str(error) if game.betting else ""
        is_whole = len(self.rounds) == len(game.rounds)
        self._total = SolverSize(*map(sum, zip(*self.rounds.values(), strict=True))) if is_whole else None

    @staticmethod
    def of(maps: MapFolder) -> "BuildSize":
        levels = {round_: levels_of(each) for round_, each in maps.maps.items() if each.game == maps.game}
        by_history = {round_: each.buckets_of_history for round_, each in levels.items() if each}
        return BuildSize(maps.game, {round_: each.n_buckets for round_, each in maps.maps.items()}, by_history)

    def keys_of(self, round_: int) -> Record:
        """What the record of a round's map says of it, and of the whole build."""
        own, total = self.rounds.get(round_), self._total
        return {
            "n_buckets": self.buckets.get(round_),
            "information_sets": own and own.information_sets,
            "solver_memory": own and own.memory,
            "total_information_sets": total and total.information_sets,
            "total_solver_memory": total and total.memory,
        }


def describe_size(record: Record) -> str:
    """The whole build's size in words, from a map's record. It is empty if the size is not known."""
    if record.get("total_information_sets") is None:
        return ""
    return (
        f"solver: {record['total_information_sets']:,} information sets, "
        f"{describe_bytes(record['total_solver_memory'])} at {BYTES_AN_ACTION} bytes an action\n"
        f"        (tables alone; `solve` takes {SOLVE_BYTES}, and its --dry-run adds the rest)"
    )
