"""The results of matches as tables and sentences."""

from collections.abc import Iterator, Sequence

from abstraction_cli.betting.rules import betting_of
from abstraction_cli.evaluation.match_results import ExactMatch, SampledMatch
from abstraction_cli.evaluation.results import (
    Block,
    Listing,
    Verbatim,
)
from abstraction_cli.runtime.units import describe_seconds


def sampled_tables(matches: Sequence[SampledMatch], cover: str = "") -> Iterator[Block]:
    """`cover` says what the intervals cover, if that is more or less than usual."""
    if not matches:
        return
    final, alone, moves, uneven = [], [], [], []
    for each in matches:
        figures = [
            {each.unit: each.milli(step.winnings), "drift": each.milli(step.drift, ".2f")} for step in each.steps
        ]
        final.append({**each.players, **figures[-1], "verdict": each.verdict})
        if each.seed_iterations and each.opponent_seed_iterations:
            sides = {"build's": each.seed_iterations, "opponent's": each.opponent_seed_iterations}
            uneven.append(each.players | {side: " ".join(f"{one:,}" for one in own) for side, own in sides.items()})
        if each.seats:
            ours, theirs = each.milli(each.alone_winnings), each.milli(each.opponent_alone_winnings)
            alone.append({**each.players, "build alone": ours, "opponent alone": theirs})
        for step, shown in zip(each.steps, figures, strict=True):
            if len(each.steps) > 1:
                moves.append({**each.players, "iterations": f"{step.iterations:,}", **shown})
    fewest, most = min(each.deals for each in matches), max(each.deals for each in matches)
    deals = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    if matches[0].stored:
        cover += " The verdict is on the stored solves as they stand, which more solving could overturn."
    yield Listing(f"Winnings per hand over {deals} duplicate deals, with 95% intervals.{cover}", final)
    if seats := matches[0].seats:
        where = f"in one seat against {seats - 1} copies of the other" if seats > 2 else "against the other"
        rake = ", after the rake" if betting_of(matches[0].game).rake else ""
        yield Listing(f"What each wins {where}{rake}. The winnings above are half the difference.", alone)
    yield Listing(
        "The betting trees differ. These are the shares of each build's decisions that came after it translated a bet, "
        "and that it made by its rule because its tree had no answer.",
        [side for each in matches for side in each.off_tree()],
    )
    yield Listing("The iterations of each seed's solve.", uneven)
    yield Listing("How the winnings moved as the solves were lengthened.", moves)


def what_it_would_take(matches: Sequence[SampledMatch], *, one_command: bool = False) -> Iterator[Block]:
    """With `one_command`, each match's command plays them all, so the largest serves."""
    if not (unsettled := [each for each in matches if each.next_command]):
        return
    text = (
        "An inconclusive match is not significant, whatever its interval: the solves have not converged, and longer "
        "ones could give the other sign."
    )
    if any(each.drift is None for each in unsettled):
        text += " The drift is unknown where `since` is 0, or in the last quarter of a solve."
    rows = []
    for each in unsettled:
        needs = {"iterations": f"{each.needed_iterations:,}", "deals": f"{each.needed_deals:,}"}
        rows.append({**each.players, **needs, "more time": describe_seconds(each.needed_seconds or 0)})
    yield from ("", Listing(f"{text} A verdict would take about:", rows), "Go on with:")
    for each in [max(unsettled, key=lambda each: each.needed_seconds or 0)] if one_command else unsettled:
        yield Verbatim(f"  {each.next_command}")


def conclusion_of(match: ExactMatch | SampledMatch) -> str:
    """Who won, as a sentence. An exact match is clear only if its winnings exceed its solves' gaps."""
    ours, theirs = match.build, next(iter(match.opponent_folders), match.opponent)
    if isinstance(match, ExactMatch):
        is_clear = abs(match.winnings) > match.gap + match.opponent_gap
        word = ("wins" if match.winnings > 0 else "loses") if is_clear else "within the solvers' gaps"
    else:
        word = match.verdict or "not judged"
    if word == "loses":
        return f"{theirs} beats {ours} by {match.milli(-match.winnings, '.2f')} {match.unit} a hand."
    if word == "wins":
        return f"{ours} beats {theirs} by {match.milli(match.winnings, '.2f')} {match.unit} a hand."
    winnings = f"{match.milli(match.winnings)} {match.unit} a hand"
    return f"Neither {ours} nor {theirs} is shown to be better: the first wins {winnings}, which is {word}."
