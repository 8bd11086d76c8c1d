"""What local best response wins from a build's player: a lower bound on its exploitability, for bets of any size."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import click

from abstraction_cli.betting.rules import check_no_rake, check_two_players
from abstraction_cli.errors import InputError
from abstraction_cli.evaluation.contest import Contest, Questions
from abstraction_cli.evaluation.measure import Cost, PlayMeasure, flag
from abstraction_cli.evaluation.playing import Play
from abstraction_cli.evaluation.results import Block, Chips, ChipsEstimate, Listing, Result, Solved, of_kind
from abstraction_cli.games.deck import MAX_HOLES
from abstraction_cli.games.rules import Game
from abstraction_cli.playing.local_response import BETS, LocalResponse, seconds_a_deal
from abstraction_cli.playing.player import Player
from abstraction_cli.runtime.units import describe_seconds
from abstraction_cli.solving.estimate import Estimate
from abstraction_cli.solving.strategy import Strategy

DEFAULT_DEALS = 10_000
DEFAULT_BETS = "56"
_NAME = "local best response"
_ACTIONS = {"fc": "fold and call", "fcpa": "fold, call, pot and all-in", "56": "fold, call and 56 bets"}
_BYTES_A_THREAD = 2 * 10**7


@dataclass(frozen=True, kw_only=True)
class LocalBestResponse(Result):
    measure = "lbr"
    question = ("solver", "asymmetric", "bets", "first_round")
    effort = ("iterations", "deals")

    solver: str
    asymmetric: bool
    seed: int
    iterations: int
    earlier_iterations: int | None = None  # of a sampled solve, as is the progress
    bets: str
    first_round: str
    deals: int
    winnings: ChipsEstimate
    progress: ChipsEstimate | None = None
    gap: Chips | None = None  # of an exact solve

    def solves(self) -> Sequence[Solved]:
        return [Solved(self.build, self.solver, self.iterations, self.earlier_iterations, self.progress, self.gap)]

    @property
    def setting(self) -> str:
        is_limit = self.bets != "fc" and self.game.betting and self.game.betting.bet_sizes
        return f"{'fold, call and raise' if is_limit else _ACTIONS[self.bets]} from the {self.first_round} on"

    def rows(self) -> Iterator[tuple[str, str]]:
        return self.rows_in_play(f"{_NAME} with {self.setting}", self.milli(self.winnings), asymmetric=self.asymmetric)


@dataclass(frozen=True)
class Lbr(PlayMeasure):
    results = (LocalBestResponse,)
    leaves_the_tree = uses_scheduler = True

    lbr: bool = flag(
        False,
        "Measure what local best response wins from the player, with bets of any size. That is a lower bound on its "
        f"exploitability in the real game. It plays {DEFAULT_DEALS} deals, unless --deals is given.",
    )
    lbr_bets: str | None = flag(
        None,
        "What local best response may do: fc folds and calls, fcpa also bets the pot or all in, and 56 has that many "
        f"sizes.  [default: {DEFAULT_BETS}]",
        type=click.Choice(list(BETS), case_sensitive=False),
    )
    lbr_from: str | None = flag(
        None,
        "Local best response only checks or calls before this round.  [default: the last round but one, or with fc the "
        "first]",
        metavar="ROUND",
    )

    @property
    def _bets(self) -> str:
        return self.lbr_bets or DEFAULT_BETS

    def _first_round(self, game: Game) -> int:
        """The defaults are the paper's. Early bets win it less, as it never plans to bet again."""
        if self.lbr_from is not None:
            return game.round_named(self.lbr_from)
        return max(0, game.last_round - 1) if BETS[self._bets] else 0

    def check(self, questions: Questions, game: Game) -> None:
        advice = f". Play a match instead: {questions.a_match}"
        check_two_players(game, _NAME, advice)
        check_no_rake(game, "exploitability, which local best response bounds,", advice)
        if game.live_holes(0) > MAX_HOLES:
            raise InputError(
                f"{game.name} has {game.live_holes(0):,} different holes, and {_NAME} can keep a range of "
                f"{MAX_HOLES:,}{advice}"
            )
        self._first_round(game)

    def cost(self, contest: Contest, threads: int) -> Cost:
        game, builds, deals = contest.game, len(contest.questions.folders), contest.questions.deals or DEFAULT_DEALS
        seconds = round(builds * deals * seconds_a_deal(game, self._first_round(game)) / threads, 1)
        summary = f"{builds} x {_NAME}, on {deals:,} deals: about {describe_seconds(seconds)}"
        return Cost(name=_NAME, memory=threads * _BYTES_A_THREAD, seconds=seconds, summary=summary)

    def _measure(self, play: Play, folder: Path) -> LocalBestResponse:
        setup, deals, seed = play.setup_of(folder), play.contest.questions.deals or DEFAULT_DEALS, play.contest.seeds[0]
        first_round, label = self._first_round(setup.game), f"{_NAME} to {folder}"

        def respond(strategy: Strategy) -> Sequence[float]:
            player = Player(strategy, setup.maps(folder))
            response = LocalResponse(player, shares=BETS[self._bets], first_round=first_round)
            return response.winnings(deals=deals, seed=seed, runner=play.shared_runner, label=label)

        what = f"{_NAME}, {deals} deals, bets {self._bets}, from round {first_round}"
        outcome = play.outcome(folder, respond, name="lbr", what=what, label=label)
        [solve] = outcome.solves
        return LocalBestResponse(
            build=str(folder),
            game=setup.game,
            solver=setup.solve.solver,
            asymmetric=setup.solve.asymmetric,
            seed=seed,
            iterations=solve.iterations,
            earlier_iterations=None if setup.is_exact else solve.earlier_iterations,
            bets=self._bets,
            first_round=setup.game.round_names[first_round],
            deals=deals,
            winnings=Estimate(*outcome.numbers),
            progress=None if setup.is_exact else Estimate(solve.progress, solve.progress_margin),
            gap=solve.gap if setup.is_exact else None,
        )

    def run(self, play: Play, folders: Sequence[Path]) -> Iterator[LocalBestResponse]:
        return (self._measure(play, folder) for folder in folders)

    def tables(self, results: Sequence[Result]) -> Iterator[Block]:
        found = of_kind(results, LocalBestResponse)
        title = (
            f"What {_NAME} wins per hand, with {found[0].setting}, over {found[0].deals:,} duplicate deals, with 95% "
            "intervals. The player's exploitability is at least that."
        )
        yield Listing(title, [{"build": each.build, each.unit: each.milli(each.winnings)} for each in found])

    def conclusions(self, results: Sequence[Result]) -> Iterator[str]:
        """For each build, the setting that won the most."""
        by_winnings = sorted(of_kind(results, LocalBestResponse), key=lambda each: each.winnings.mean)
        for each in {one.build: one for one in by_winnings}.values():
            yield (
                f"From the player of {each.build}, {_NAME} wins {each.milli(each.winnings)} {each.unit} a hand, and a "
                "perfect opponent would win at least that."
            )
