"""Write what another solver needs, beside a round's table, to use buckets by stake.

That is the small table of each bucket's own bucket at each level, and a line of text for each history with its level.
"""

from collections.abc import Iterator

from abstraction_cli.betting.tree import histories
from abstraction_cli.exports.flat import RAW_ENTRY, npy_header
from abstraction_cli.exports.layout import Export, Output, small_output
from abstraction_cli.strategies.builds import levels_of

_WITH_LEVELS = ("raw", "npy", "c")


def level_outputs(export: Export, layout: str) -> Iterator[Output]:
    for source in export.maps:
        if not (levels := levels_of(source)):
            continue
        name = export.game.round_names[source.round]
        if layout not in _WITH_LEVELS:
            export.notices.append(
                f"{layout} has no place for levels, so every history of the {name} gets all {source.n_buckets:,} "
                "buckets, which is far over the budget. Build with by_stake = false for flat buckets within it"
            )
            continue
        if layout == "npy":
            header = npy_header(levels.coarse.dtype, levels.coarse.shape)
            yield small_output(export.to / f"{name}-levels.npy", header + levels.coarse.tobytes())
        else:
            yield small_output(export.to / f"{name}-levels.bin", levels.coarse.astype(RAW_ENTRY).tobytes())
        pairs = zip(histories(export.game)[source.round], levels.of_history.tolist(), strict=True)
        lines = (f"{history.betting_string} {level} {levels.counts[level]}\n" for history, level in pairs)
        yield small_output(export.to / f"{name}-histories.txt", "".join(lines).encode())
