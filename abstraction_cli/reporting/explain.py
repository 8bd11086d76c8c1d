"""What `lookup --explain` says of a hand: its own equity and histogram, and what else is in its bucket."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from abstraction_cli.features.files import Features
from abstraction_cli.games.hand_lists import by_round
from abstraction_cli.games.table_index import round_table_indexer
from abstraction_cli.kernels.arrays import U8
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.maps.lookup import look_up
from abstraction_cli.reporting.examples import Example, examples_of
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.sources.choosing import source_of


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """Its fields are the keys of its line of JSON."""

    hand: str = ""
    round: str = ""
    bucket: int
    n_buckets: int
    opponents: int
    equity: float
    histogram: list[int]
    bucket_probability: float
    bucket_equity: float
    typical: Example
    weakest: Example
    strongest: Example

    def lines(self) -> Iterator[str]:
        """The histogram is a row of characters, darker for a fuller bin, which any terminal shows."""
        counts, marks = self.histogram, " .:-=+*#%@"
        sketch = "".join(marks[-(-count * (len(marks) - 1) // max(counts))] for count in counts)
        yield f"{self.hand}: {self.round}, bucket {self.bucket} of {self.n_buckets:,}\n"
        against = f", as a share of the pot against {self.opponents} opponents" if self.opponents > 1 else ""
        yield f"  equity        {self.equity:.4f}{against}\n"
        yield f"  final equity  0 |{sketch}| 1\n"
        yield f"  its bucket    {100 * self.bucket_probability:.3g}% of hands, mean equity {self.bucket_equity:.4f}\n"
        for kind, example in {"typical": self.typical, "weakest": self.weakest, "strongest": self.strongest}.items():
            yield f"  {kind:<14}{example.hand}  {example.equity:.4f}\n"


def explain_hands(maps: MapFolder, features: Features, batches: Iterable[U8], runner: Runner) -> Iterator[Explanation]:
    def explain(round_: int, hands: U8) -> list[Explanation]:
        buckets, source = look_up(maps, hands).tolist(), maps.require(round_)
        examples = examples_of(source, features, buckets, runner)
        classes, of_round = round_table_indexer(maps.game, round_).index(hands), features.of_round(round_, runner)
        equities, counts = of_round.equities(classes), source_of(features, round_, runner).histograms_of(classes)
        return [
            Explanation(
                bucket=bucket,
                n_buckets=source.n_buckets,
                opponents=features.opponents,
                equity=equity,
                histogram=histogram,
                bucket_probability=float(source.probabilities[bucket]),
                bucket_equity=float(source.equities[bucket]),
                typical=examples[bucket].typical,
                weakest=examples[bucket].weakest,
                strongest=examples[bucket].strongest,
            )
            for bucket, equity, histogram in zip(buckets, equities.tolist(), counts.tolist(), strict=True)
        ]

    return (replace(each, hand=hand, round=name) for hand, name, each in by_round(maps.game, batches, explain))
