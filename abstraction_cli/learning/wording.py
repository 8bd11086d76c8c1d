"""Strategies, rules and scores as text for a terminal of 80 columns."""

import itertools
from collections.abc import Iterator, Sequence

from abstraction_cli.kernels.arrays import F64
from abstraction_cli.learning.equilibrium import Equilibrium
from abstraction_cli.learning.river_game import RiverGame
from abstraction_cli.learning.rules import Advice, Question, Rules
from abstraction_cli.learning.scoring import Score

_COLUMNS = 80
_INDENT = "    "
_LEAST_CHANCE_SHOWN = 5e-4
_SHORT_NAMES = {"uniform game's equilibrium": "uniform equilibrium"}


def _actions(game: RiverGame, chances: F64) -> list[str]:
    """One card's play, such as ["check (25%)", "bet 3 (75%)"], or ["bet 3"] if it always does that."""
    used = [
        ("check" if bet == 0 else f"bet {bet:g}", chance)
        for bet, chance in zip(game.bets, chances, strict=True)
        if chance >= _LEAST_CHANCE_SHOWN
    ]
    return [name if len(used) == 1 else f"{name} ({100 * chance:.3g}%)" for name, chance in used]


def _wrapped(opening: str, actions: list[str]) -> Iterator[str]:
    """The actions between commas, going on to a new line where the next would not fit."""
    line = opening + actions[0]
    for action in actions[1:]:
        if len(f"{line}, {action},") > _COLUMNS:
            yield f"{line},"
            line = " " * len(opening) + action
        else:
            line += f", {action}"
    yield line


def strategy_lines(game: RiverGame, strategy: F64, deals: F64 | None = None, *, indent: str = "") -> Iterator[str]:
    """An entry for each run of cards that play alike. Given the deals, cards that are never held are left out."""

    def actions_of(card: int) -> list[str]:
        return _actions(game, strategy[card - 1]) if deals is None or deals[card - 1].any() else []

    for actions, run in itertools.groupby(range(1, game.cards + 1), actions_of):
        lowest, *others = run
        if actions:
            cards = f"cards {lowest}-{others[-1]}" if others else f"card {lowest}"
            yield from _wrapped(f"{indent}{cards}: ", actions)


def equilibrium_lines(game: RiverGame, deals: F64, equilibrium: Equilibrium) -> Iterator[str]:
    yield f"value: {round(equilibrium.value, 7) + 0.0:.7f}"  # adding 0.0 turns -0.0 into 0.0
    yield from strategy_lines(game, equilibrium.strategy, deals)


def _tree_lines(node: Question | int, indent: str = "", opening: str = "if") -> Iterator[str]:
    if not isinstance(node, Question):
        yield f"{indent}play strategy {node + 1}"
        return
    holder = "you hold" if node.player == 0 else "the opponent holds"
    yield f"{indent}{opening} {holder} {node.card} or lower at most {100 * node.threshold:g}% of the time:"
    yield from _tree_lines(node.yes, indent + _INDENT)
    if isinstance(node.no, Question):
        yield from _tree_lines(node.no, indent, "else if")
    else:
        yield f"{indent}else:"
        yield from _tree_lines(node.no, indent + _INDENT)


def rules_lines(rules: Rules) -> Iterator[str]:
    """The questions as if-then rules, and then each strategy that they lead to."""
    yield from _tree_lines(rules.root)
    for number, strategy in enumerate(rules.strategies, 1):
        yield f"\nstrategy {number}"
        yield from strategy_lines(rules.game, strategy, indent=_INDENT)


def advice_lines(advice: Advice) -> Iterator[str]:
    yield f"strategy {advice.number + 1}"
    yield from strategy_lines(advice.game, advice.strategy, advice.deals)
    yield f"It gives up {advice.exploitability:.4f} of this game's value of {advice.value:.4f} to a best response."


def scores_legend(records: Sequence[Score]) -> Iterator[str]:
    """What goes above the table of `score_rows`."""
    yield f"Means over {records[0]['games']:,} held-out games, with 95% intervals."
    yield "EMD is the earth mover's distance from the equilibrium strategy, from 0 to 1."
    yield "Exploitability is what a best response gains, in pots."


def _fitted(number: float, width: int, sign: str = "") -> str:
    """A number with as many decimals as fit the width."""
    texts = [f"{number:{sign}.{decimals}f}" for decimals in range(width - 2, -1, -1)]
    return next((text for text in texts if len(text) <= width), f"{number:{sign}.0e}")


def score_rows(records: Sequence[Score]) -> list[tuple[str, ...]]:
    """A heading, and a row for each record of `scoring.score_learners`."""

    def with_margin(mean: float, margin: float) -> str:
        return f"{_fitted(max(mean, 0.0), 6)} +- {_fitted(margin, 6)}"

    rows: list[tuple[str, ...]] = [("learner", "input", "EMD", "R^2", "exploitability")]
    for record in records:
        learner = _SHORT_NAMES.get(record["learner"]) or record["learner"]
        r_squared = "-" if record["r2"] is None else _fitted(record["r2"], 6, "+")
        emd = with_margin(record["emd"], record["emd_margin"])
        exploitability = with_margin(record["exploitability"], record["exploitability_margin"])
        rows.append((learner, record["representation"], emd, r_squared, exploitability))
    return rows
