"""What a game's betting comes to before anything is built, as `abstraction tree` reports it."""

import re

from abstraction_cli.betting.counting import Situations
from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.inputs.toml_tables import whole_number
from abstraction_cli.maps.hints import usual_buckets
from abstraction_cli.pipeline.solver_size import BuildSize
from abstraction_cli.runtime.records import Record
from abstraction_cli.solving.table_sizes import size_of_a_bucket

_MOST_BUCKETS = 10**12  # more than a method can make, as a round may be left unabstracted


def bucket_counts(game: Game, text: str | None) -> list[int]:
    """Each round's buckets, from a text such as `169,500,500,500`, or `500` for every round after the first.

    A first round that is given none is lossless. With no text, the counts are those of the config that `init` writes.
    """
    lossless, later = round_indexer(game, 0).size, game.rounds[1:]
    if text is None:
        return [lossless, *(usual_buckets(game, round_) for round_ in later)]
    words = [word.strip() for word in re.split("[,/]", text)]
    if len(words) not in (1, len(game.rounds)) or not all(re.fullmatch("[1-9][0-9]{0,17}", word) for word in words):
        raise InputError(
            f"--buckets takes one count above 0, such as 1000, or one for each round ({', '.join(game.round_names)}) "
            f"with commas between, not {shown(text)}"
        )
    counts = [whole_number("each of --buckets", int(word), 1, _MOST_BUCKETS) for word in words]
    return counts if len(counts) == len(game.rounds) else [lossless, *counts * len(later)]


def round_records(game: Game, situations: Situations, buckets: list[int], build: BuildSize | None) -> list[Record]:
    """One for each round, with the buckets of a build where it has them. Its `sizes` have the costliest first.

    With buckets by stake, a size's cost is reckoned at the round's mean number of buckets.
    """
    rounds = situations.by_round()
    tables = [size_of_a_bucket(size).times(count) for size, count in zip(rounds, buckets, strict=True)]
    if build:
        buckets = [build.buckets.get(round_, count) for round_, count in enumerate(buckets)]
        tables = [build.rounds.get(round_, table) for round_, table in enumerate(tables)]
    action_bytes = [table.memory // max(size.actions, 1) for table, size in zip(tables, rounds, strict=True)]
    costs = situations.costs_of_sizes(action_bytes).most_common()
    return [
        {
            "round": game.round_names[round_],
            "decisions": size.decisions,
            "actions": size.actions,
            "nodes": size.nodes,
            "n_buckets": buckets[round_],
            "information_sets": table.information_sets,
            "solver_memory": table.memory,
            "sizes": [
                {"bet": used.bet, "donk": used.is_donk, "size": used.size, "solver_memory": memory}
                for used, memory in costs
                if used.round == round_
            ],
        }
        for round_, (size, table) in enumerate(zip(rounds, tables, strict=True))
    ]
