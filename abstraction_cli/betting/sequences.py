"""A game's whole tree as text, for a solver of the user's own: the betting string up to and with each action."""

import functools
from collections.abc import Iterator

from abstraction_cli.betting.counting import Situations
from abstraction_cli.betting.state import State

_MOST_NODES_AT_ONCE = 1000


def sequence_lines(situations: Situations) -> Iterator[str]:
    """Pieces of whole lines, depth first, with each decision's actions in their usual order.

    Many lines of play lead to one state. So the text of a small subtree is made once, and the betting that led to it is
    then put before each of its lines. Only the latest such texts are kept, so memory does not grow with the output.
    """

    @functools.lru_cache(maxsize=1 << 16)
    def text_from(state: State) -> str:
        """Each line *starts* with a line break, which marks the place for the earlier betting."""
        text = ""
        for step, after in state.steps():
            if step != "/":
                text += f"\n{step}"
            if not after.is_over:
                text += text_from(after).replace("\n", f"\n{step}")
        return text

    pending = [("", situations.first, len(situations.nodes) - 1)]
    while pending:
        betting, state, number = pending.pop()
        if betting and not betting.endswith("/"):
            yield f"{betting}\n"
        if situations.nodes[number] > _MOST_NODES_AT_ONCE:
            steps = zip(state.steps(), situations.children[number], strict=True)
            pending += reversed([(betting + step, after, child) for (step, after), child in steps])
        elif not state.is_over and (text := text_from(state)):
            yield text.replace("\n", f"\n{betting}")[1:] + "\n"
