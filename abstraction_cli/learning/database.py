"""games.h5: random river games and their equilibria. docs/file-format.md gives its layout."""

from dataclasses import asdict, dataclass
from pathlib import Path

from abstraction_cli.errors import InputError, command_line
from abstraction_cli.inputs.toml_tables import located
from abstraction_cli.kernels.arrays import F32, F64
from abstraction_cli.learning.river_game import RiverGame
from abstraction_cli.store.read_errors import cannot_open
from abstraction_cli.store.reading import StoredFile
from abstraction_cli.store.writing import Dataset, write_file

GAMES_FILE = "games.h5"
GAMES_FORMAT = "abstraction-river-games"
FORMAT_VERSION = 1
LEAST_GAMES = 20  # to learn from and test on


@dataclass(frozen=True)
class Database:
    """Solved games that share their rules, and differ in the players' distributions over the cards."""

    game: RiverGame
    seed: int
    distributions: F64  # [games, 2, cards]: as Algorithm 3 drew them, before card removal
    strategies: F32  # [games, cards, bets]: the first player's equilibrium strategy
    values: F64  # [games]: what the first player wins at the equilibrium

    def __len__(self) -> int:
        return len(self.values)

    def subset(self, games: slice) -> "Database":
        return Database(
            self.game,
            self.seed,
            distributions=self.distributions[games],
            strategies=self.strategies[games],
            values=self.values[games],
        )


def split_games(database: Database) -> tuple[Database, Database]:
    """Four fifths to learn from, and a fifth to test on. Games are independent draws, so they need no shuffling."""
    if len(database) < LEAST_GAMES:
        raise InputError(f"learning needs at least {LEAST_GAMES} games, and there are {len(database)}")
    cut = len(database) * 4 // 5
    return database.subset(slice(cut)), database.subset(slice(cut, None))


def has_database(folder: Path) -> bool:
    """A failure to look is an error, and not a no, since a missing file would be written anew."""
    try:
        (folder / GAMES_FILE).stat()
    except (FileNotFoundError, NotADirectoryError):
        return False
    except OSError as error:
        raise cannot_open(folder / GAMES_FILE, error) from None
    return True


def read_database(folder: Path) -> Database:
    if not has_database(folder):
        command = command_line("learn", "generate", "--out", folder, "--games", 1000)
        raise InputError(f"{folder} holds no {GAMES_FILE}. Make it with: {command}")
    file = StoredFile(folder / GAMES_FILE, GAMES_FORMAT, FORMAT_VERSION)
    with located(file.path):
        game = RiverGame(file.attribute("cards", int), file.attribute("stack", float), file.attribute("step", float))
    values = file.read("values", "f", (None,))
    return Database(
        game,
        file.attribute("seed", int),
        distributions=file.read("distributions", "f", (len(values), 2, game.cards)),
        strategies=file.read("strategies", "f", (len(values), game.cards, len(game.bets))),
        values=values,
    )


def file_attributes(game: RiverGame, seed: int) -> dict[str, object]:
    return {"format": GAMES_FORMAT, "format_version": FORMAT_VERSION, **asdict(game), "seed": seed}


def write_database(folder: Path, database: Database) -> None:
    datasets: dict[str, Dataset] = {
        "distributions": database.distributions,
        "strategies": database.strategies,
        "values": database.values,
    }
    write_file(folder / GAMES_FILE, lambda: file_attributes(database.game, database.seed), datasets)


def database_bytes(game: RiverGame, count: int) -> int:
    """The size of the arrays of `count` games, in memory or on disk."""
    value, distributions, strategy = 8, 8 * 2 * game.cards, 4 * game.cards * len(game.bets)
    return count * (value + distributions + strategy)
