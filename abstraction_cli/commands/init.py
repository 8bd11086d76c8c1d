from pathlib import Path

import click

from abstraction_cli.commands.options import PATH
from abstraction_cli.commands.work import quiet_option
from abstraction_cli.errors import command_line
from abstraction_cli.pipeline.starter_config import starter_config, starter_game, write_new_file
from abstraction_cli.runtime.progress import Progress


@click.command()
@click.argument("config")
@click.option("--to", type=PATH, metavar="FILE", help="The new file to write.  [default: print it]")
@click.option("--game-file", is_flag=True, help="Write the rules of the game CONFIG as TOML, and not a config.")
@quiet_option
def init(*, config: str, to: Path | None, game_file: bool, quiet: bool) -> None:
    """Write a commented copy of a shipped config, to edit.

    The copy builds the same buckets as CONFIG, and explains every setting of its methods. CONFIG may also be a game,
    shipped or your own, which then gets the usual methods. `abstraction list` shows the shipped names. To change the
    deck or the betting, start with --game-file. With that, CONFIG may be a build, to keep the tree that it chose.

    \b
    Examples:
      abstraction init holdem --to mine.toml
      abstraction init holdem-nolimit --game-file --to my-game.toml
      abstraction init my-game.toml --to mine.toml
    """
    say = Progress(quiet=quiet).say
    folder = to.parent if to else Path()
    text = starter_game(config, notice=say) if game_file else starter_config(config, folder, notice=say)
    if to is None:
        print(text, end="")
        return
    write_new_file(to, text)
    file = to if to.suffix or len(to.parts) > 1 else f"./{to}"  # a bare word could be a shipped name
    if game_file:
        command = command_line("init", file, "--to", to.with_name(f"{to.stem}-config.toml"))
    else:
        command = command_line("build", file, "--out", Path("out", to.stem))
    say(f"{to}: written. Edit it, and then run: {command}")
