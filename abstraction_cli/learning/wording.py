"""Strategies and rules in words."""

from collections.abc import Iterator

from abstraction_cli.kernels.arrays import F64, Array
from abstraction_cli.learning.river_game import RiverGame
from abstraction_cli.learning.rules import Question, Rules


def strategy_lines(game: RiverGame, strategy: F64, dealt: Array | None = None) -> Iterator[str]:
    """A line for each run of cards that play alike."""

    def play(shares: F64) -> str:
        names = [("check" if bet == 0 else f"bet {bet:g}", share) for bet, share in zip(game.bets, shares, strict=True)]
        used = [(name, share) for name, share in names if share >= 5e-4]
        return used[0][0] if len(used) == 1 else ", ".join(f"{name} ({100 * share:.3g}%)" for name, share in used)

    plays = [play(shares) if dealt is None or dealt[card] else "" for card, shares in enumerate(strategy)]
    starts = [card for card in range(game.cards) if not card or plays[card] != plays[card - 1]]
    for start, end in zip(starts, [*starts[1:], game.cards], strict=True):
        if plays[start]:
            yield f"card {end}: {plays[start]}" if end == start + 1 else f"cards {start + 1}-{end}: {plays[start]}"


def _tree_lines(node: Question | int, indent: str = "", opening: str = "if") -> Iterator[str]:
    if not isinstance(node, Question):
        yield f"{indent}play strategy {node + 1}"
        return
    holder = ("you hold", "the opponent holds")[node.player]
    yield f"{indent}{opening} {holder} {node.card} or lower at most {100 * node.threshold:g}% of the time:"
    yield from _tree_lines(node.yes, indent + "    ")
    if isinstance(node.no, Question):
        yield from _tree_lines(node.no, indent, "else if")
    else:
        yield f"{indent}else:"
        yield from _tree_lines(node.no, indent + "    ")


def rules_lines(game: RiverGame, rules: Rules) -> Iterator[str]:
    yield from _tree_lines(rules.root)
    for number, strategy in enumerate(rules.strategies, 1):
        yield f"\nstrategy {number}"
        yield from (f"    {line}" for line in strategy_lines(game, strategy))
