"""Where the shipped files are, and finding a config or a game by its shipped name or its path."""

from pathlib import Path

from abstraction_cli.errors import InputError, unknown

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel holds these folders inside the package; a checkout holds them beside it.
CONFIGS = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"
GAMES = CONFIGS / "games"
C_LIBRARY = _PACKAGE / "lookup" if (_PACKAGE / "lookup").is_dir() else _PACKAGE.parent / "cext" / "lookup"

_OTHER_CONFIG_NAMES = {"holdem-best": "holdem-ranges", "numeral211-best": "numeral211-ranges"}  # accepted, not listed


def shipped_names(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.toml"))


def shipped_name(name: str, folder: Path) -> str | None:
    """The listed name of the shipped file in `folder` that a user's name stands for, if there is one."""
    listed = _OTHER_CONFIG_NAMES.get(name.lower(), name.lower())
    return listed if listed in shipped_names(folder) else None


def locate(kind: str, name: str, folder: Path, base: Path = Path()) -> Path:
    """The shipped file of that name in `folder`, or else the path taken from `base`."""
    if listed := shipped_name(name, folder):
        return folder / f"{listed}.toml"
    path = base / Path(name).expanduser() if name.startswith("~/") else base / name
    try:
        if name and path.exists():
            return path
    except OSError as error:
        raise InputError(f"cannot read the {kind} file: {error.strerror}") from None
    if "/" in name or "." in name:
        raise InputError(f"no {kind} file at {path}")
    raise unknown(kind, name, shipped_names(folder))
