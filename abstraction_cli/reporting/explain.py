"""What `lookup --explain` says of a hand: its own equity and histogram, and what else is in its bucket."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict

from abstraction_cli.features.files import Features
from abstraction_cli.games.hand_lists import by_round
from abstraction_cli.games.table_index import round_table_indexer
from abstraction_cli.kernels.arrays import U8
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.maps.lookup import look_up
from abstraction_cli.reporting.examples import examples_of, histograms_of
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.records import Record


def explain_hands(maps: MapFolder, features: Features, batches: Iterable[U8], runner: Runner) -> Iterator[Record]:
    game = maps.game

    def own_features(round_: int, hands: U8) -> list[tuple[float, list[int]]]:
        classes, of_round = round_table_indexer(game, round_).index(hands), features.of_round(round_, runner)
        counts = histograms_of(features, round_, of_round, classes)
        return list(zip(of_round.equities(classes).tolist(), counts.tolist(), strict=True))

    def explain(round_: int, hands: U8) -> list[Record]:
        buckets, source = look_up(maps, hands).tolist(), maps.require(round_)
        examples, means = examples_of(source, features, buckets, runner), source.equities
        return [
            {
                "bucket": bucket,
                "n_buckets": source.n_buckets,
                "opponents": features.opponents,
                "equity": equity,
                "histogram": histogram,
                "bucket_probability": float(source.probabilities[bucket]),
                "bucket_equity": float(means[bucket]),
                **{kind: asdict(getattr(examples[bucket], kind)) for kind in ("typical", "weakest", "strongest")},
            }
            for bucket, (equity, histogram) in zip(buckets, own_features(round_, hands), strict=True)
        ]

    return ({"hand": hand, "round": name, **record} for hand, name, record in by_round(game, batches, explain))


def explanation_lines(record: Record) -> Iterator[str]:
    """A record as text. The histogram is a row of characters, darker for a fuller bin, which any terminal shows."""
    counts, marks = record["histogram"], " .:-=+*#%@"
    sketch = "".join(marks[-(-count * (len(marks) - 1) // max(counts))] for count in counts)
    yield f"{record['hand']}: {record['round']}, bucket {record['bucket']} of {record['n_buckets']:,}\n"
    against = f", as a share of the pot against {record['opponents']} opponents" if record["opponents"] > 1 else ""
    yield f"  equity        {record['equity']:.4f}{against}\n"
    yield f"  final equity  0 |{sketch}| 1\n"
    share = 100 * record["bucket_probability"]
    yield f"  its bucket    {share:.3g}% of hands, mean equity {record['bucket_equity']:.4f}\n"
    for kind in ("typical", "weakest", "strongest"):
        yield f"  {kind:<14}{record[kind]['hand']}  {record[kind]['equity']:.4f}\n"
