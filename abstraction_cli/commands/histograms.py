from pathlib import Path

import click

from abstraction_cli.commands.options import (
    HANDS_HELP,
    PATH,
    bins_option,
    game_option,
    given_hands,
    hand_options,
    opponents_option,
    out_option,
)
from abstraction_cli.commands.output import print_hand_records
from abstraction_cli.commands.running import carry_out
from abstraction_cli.commands.work import stage_options
from abstraction_cli.errors import InputError, extra
from abstraction_cli.features.files import DEFAULT_BINS
from abstraction_cli.features.hands import describe_features
from abstraction_cli.features.pot_shares import check_opponents
from abstraction_cli.pipeline.choosing_game import chosen_game
from abstraction_cli.pipeline.planning import plan_features
from abstraction_cli.pipeline.work import Work


@click.command(epilog=HANDS_HELP)
@hand_options
@game_option
@out_option(required=False)
@click.option(
    "--round", "rounds", multiple=True, metavar="R", help="Write only this round, and the later ones that it needs."
)
@click.option("--plot", type=PATH, metavar="FILE", help="Also draw the hands' histograms, as .png, .svg or .pdf.")
@bins_option
@opponents_option("Add each hand's share of the pot against N opponents. With --out, write the histograms of that.")
@stage_options
def histograms(
    *, hands: tuple[str, ...], hands_file: str | None, game_name: str | None, out: Path | None,
    rounds: tuple[str, ...], plot: Path | None, bins: int | None, opponents: int | None, work: Work,
) -> None:  # fmt: skip
    """Print the exact equity of hands, or write that of every hand.

    A line has the hand and its round; its wins, ties and total showdowns, over every final board and every opponent
    hole; its equity; and its histogram, which is the number of final boards that end in each bin of equity.

    \b
    Examples:
      abstraction histograms --game holdem KcQc 6c6d --bins 10
      abstraction histograms --game holdem TcQd-7h9hQh --plot flop.png
      abstraction histograms --game holdem AA JTs --opponents 5
      abstraction histograms --game holdem --out out
    """
    game = chosen_game(game_name, out, work)
    if hands or hands_file is not None:
        if rounds:
            raise InputError("--round is for --out: a hand's round follows from its number of cards")
        if plot and (opponents or 1) > 1:
            raise InputError("--plot draws equities against one opponent, so it does not go with --opponents")
        check_opponents(game, opponents or 1)
        bins = bins or DEFAULT_BINS
        with work.runner() as runner:
            batches = given_hands(game, hands, hands_file, quiet=work.quiet)
            if plot:
                with extra("--plot", "plot"):
                    from abstraction_cli.reporting.hand_plot import plot_hands
                batches = plot_hands(game, batches, plot, bins=bins, runner=runner)
            print_hand_records(describe_features(game, batches, bins, runner, opponents), as_json=work.as_json)
    elif plot:
        raise InputError("--plot needs hands to draw")
    elif out:
        wanted = set(map(game.round_named, rounds)) or game.rounds
        carry_out(out, lambda: plan_features(game, work.place(out), wanted, bins, opponents), work)
    else:
        raise InputError("give hands, or --out and a folder to write the histograms of every hand into")
