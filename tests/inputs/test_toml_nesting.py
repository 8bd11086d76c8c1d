import tomllib

import pytest

from abstraction_cli.errors import InputError
from abstraction_cli.games.game_file import load_game
from abstraction_cli.inputs.toml_tables import MAX_NESTING, parse_toml
from abstraction_cli.pipeline.config import load_config

PLACES = ["{} = 1", "[{}]", "[[ {} ]]", "x = {{ y = 1, {} = 1 }}", "x = [{{ {} = 1 }}]", "x = '''\n'''''\n{} = 1",
          'x = """\\""""" # \'\n{} = 1', 'x = {{ y = "#\\\\", {} = 1 }}']  # fmt: skip


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("part", ["a.", "1 .\t", '"a=#".', "''."])
def test_a_long_key_never_reaches_tomllib(monkeypatch, place, part):
    assert parse_toml(place.format(part * 3 + "a"))
    monkeypatch.delattr(tomllib, "loads")
    with pytest.raises(InputError, match="nested too deeply"):
        parse_toml(place.format(part * 30_000 + "a"))


@pytest.mark.parametrize(("load", "start"), [(load_game, 'ranks = "JQK"'), (load_config, 'game = "kuhn"')])
def test_games_and_configs_have_the_limit(tmp_path, load, start):
    (tmp_path / "deep.toml").write_text(f"{start}\n{'a.' * 30_000}a = 1\n")
    with pytest.raises(InputError, match=r"deep\.toml: it is nested too deeply"):
        load(str(tmp_path / "deep.toml"))


@pytest.mark.parametrize(
    "place",
    ["# {}", "x = '{}'", 'x = "\\"{}"', '"{}" = 1', "['{}']", "x = '''\n'{}'' = 1\n'''", 'x = """\n\\"""\n[{}]"""'],
)
def test_dots_in_strings_and_comments_are_no_nesting(place):
    text = place.format("a." * 1000 + "a") + f"\ny = [{'0.5, ' * 1000}]"
    assert parse_toml(text) == tomllib.loads(text)


@pytest.mark.parametrize(
    "nested",
    [lambda depth: ".".join("a" * depth) + " = 1", lambda depth: f"[{'.'.join('a' * (depth - 2))}]\nb.c = 1",
     lambda depth: f"a = {'[' * (depth - 1)}{']' * (depth - 1)}", lambda depth: f"{'a = {' * (depth - 1)}{'}' * (depth - 1)}"],
)  # fmt: skip
def test_every_kind_of_nesting_has_the_same_limit(nested):
    assert parse_toml(nested(MAX_NESTING))
    for depth in (MAX_NESTING + 1, 5000):
        with pytest.raises(InputError, match="nested too deeply"):
            parse_toml(nested(depth))
