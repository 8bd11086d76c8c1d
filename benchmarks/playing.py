"""The player on the full deck: the time of a decision, and what the export's rounding to bytes loses.

A decision is timed from Python, with the hand and the betting as text. The turns are those of hands that the player
plays against itself, and against random bets of any legal size, which it must translate.

The rounded strategy plays a duplicate match against the stored one. Both draw the same random numbers, so a hand counts
for nothing unless the rounding changes an action. That is what makes an interval of under 1 mbb affordable.
"""

import random
import time
from collections.abc import Callable
from pathlib import Path

import abstraction_cli
from abstraction_cli.betting.rules import unit_of
from abstraction_cli.betting.state import State
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.playing.matches import play_players
from abstraction_cli.playing.player import Player
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.resources import usable_cores
from benchmarks.measure import report, run_command
from tests.playing.support import hand_states, in_bytes, random_action, random_hands

GAME = "holdem-100bb"
ITERATIONS = 10_000_000
TURNS = 50_000
DEALS = 8_000_000

Turn = tuple[str, str]  # a hand and its betting


def _solved(out: Path) -> Path:
    run_command("build", GAME, "--out", out / GAME, "--quiet")
    run_command("solve", out / GAME, "--iterations", ITERATIONS, "--deals", 1000, "--quiet", silent=True)
    return out / GAME


def _turns(player: Player, *, against_random: bool) -> list[Turn]:
    draw, turns = random.Random(0), list[Turn]()

    def choose(betting: str, state: State) -> str:
        if against_random and state.actor != seat:
            return str(random_action(state, draw))
        turns.append((hands[state.actor][state.round], betting))
        return player.act(*turns[-1], len(turns))

    while len(turns) < TURNS:
        hands, seat = random_hands(player.game, draw), draw.randrange(2)
        list(hand_states(player.game, choose))
    return turns


def _microseconds(answer: Callable[[str, str], object], turns: list[Turn]) -> float:
    times = []
    for _ in range(3):
        started = time.process_time()
        for hand, betting in turns:
            answer(hand, betting)
        times.append(time.process_time() - started)
    return min(times) / len(turns) * 1e6


def time_decisions(folder: Path) -> None:
    build = abstraction_cli.load(folder)
    player = build.player()
    own, translated = (_turns(player, against_random=each) for each in (False, True))
    longest = sorted(translated, key=lambda turn: len(turn[1]))[-TURNS // 100 :]
    for what, turns in (("on its tree", own), ("against any bets", translated), ("the longest 1% of those", longest)):
        each = _microseconds(player.act, turns)
        report(f"`act`, {what}", f"{each:.1f} us", "20 us", met=each <= 20)
    report("`probabilities`, on the tree", f"{_microseconds(build.strategy().probabilities, own[:2000]):.0f} us")


def play_rounded(folder: Path, runner: Runner) -> None:
    stored = abstraction_cli.load(folder).player()
    rounded = Player(in_bytes(stored.strategy), MapFolder(folder))
    [lost] = play_players(stored, rounded, deals=DEALS, seed=0, runner=runner).winnings
    mean, margin = (each / unit_of(stored.game)[1] for each in (lost.mean, lost.margin))
    report("lost by rounding a strategy to bytes", f"{mean:.2f} +- {margin:.2f} mbb", "1 mbb", met=mean + margin < 1)


def decisions(out: Path) -> None:
    time_decisions(_solved(out))


def rounding(out: Path) -> None:
    with Runner(usable_cores()) as runner:
        play_rounded(_solved(out), runner)


BENCHMARKS = (decisions, rounding)
