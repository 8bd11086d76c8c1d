"""The size of the solver that a build's buckets need, as `info` and `--dry-run` report it."""

from abstraction_cli.betting.counting import count_rounds
from abstraction_cli.betting.tree import why_too_large
from abstraction_cli.errors import InputError
from abstraction_cli.games.rules import Game
from abstraction_cli.runtime.records import Record
from abstraction_cli.runtime.units import describe_bytes
from abstraction_cli.solving.table_sizes import BYTES_AN_ACTION, SOLVE_BYTES, SolverSize, bucket_sizes


class BuildSize:
    """`buckets` has the number of each round for which it is known. A game with no betting tree has no sizes.

    If the game has betting rules and the solvers cannot take their tree, `refusal` says why.
    """

    def __init__(self, game: Game, buckets: dict[int, int]) -> None:
        self._buckets = buckets
        try:
            sizes, self.refusal = bucket_sizes(game), why_too_large(count_rounds(game))
            self._rounds = {round_: sizes[round_].times(count) for round_, count in buckets.items()}
        except InputError as error:
            self._rounds, self.refusal = {}, str(error) if game.betting else ""
        is_whole = len(self._rounds) == len(game.rounds)
        self._total = SolverSize(*map(sum, zip(*self._rounds.values(), strict=True))) if is_whole else None

    def keys_of(self, round_: int) -> Record:
        """What the record of a round's map says of it, and of the whole build."""
        own, total = self._rounds.get(round_), self._total
        return {
            "n_buckets": self._buckets.get(round_),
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
