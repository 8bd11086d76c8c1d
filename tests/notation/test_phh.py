import pytest

from abstraction_cli.errors import InputError
from abstraction_cli.inputs import toml_tables
from tests.notation.test_hand_files import BOTH, written

PHH = """variant = 'NT'
antes = [0, 0]
actions = [
  'd dh p1 AsKd',  # a comment
  'd dh p2 ????', 'd dh p3 ????', 'p3 f', 'p2 cc # 2c2d?', 'p1 cbr 4',
  'd db 7h9hQh', 'p2 sm 8c8d', 'p1 sm',
]"""
OMAHA = "variant = 'PO'\nactions = ['d dh p1 KsKd9s8d', 'd dh p2 AhQhJc7c', 'p2 cbr 6', 'p1 cc', 'd db Th6s2d', 'p1 f']"
DRAW = "variant = 'N2L1D'\nactions = ['d dh p1 2c4d7h9sJc', 'd dh p2 KsKdQh8c3d', 'p1 sd Jc']"
INLINE = "{ variant = 'NT', actions = ['d dh p1 AsKd', 'd dh p2 8c8d', 'd db 7h9hQh'] }"


def numbered(*histories):
    return "\n".join(f"[{number}]\n{history}" for number, history in enumerate(histories, 1))


def test_hand_histories_give_every_known_hole():
    notices, unknown = [], "variant = 'FT'\nactions = ['d dh p1 ????', 'd dh p2 As??', 'p2 f']"
    assert written(f"[22]\n{PHH}\n\n[23]\n{unknown}\n[24]\n{PHH}", notices=notices) == f"{BOTH} {BOTH}"
    assert notices == ["notice: list: of its 3 histories, passing over 1 with no known hole cards"]


@pytest.mark.parametrize(
    "text",
    [PHH, f'["hand 1"]\n{PHH}\n[_own]\nsite = "x"', f"[[hands]]\n{PHH}", f"['first hand']\n{PHH}", f"[ 2 ]\n{PHH}",
     f'[ day . "a]b" ] # c\n{PHH}\n[day."a]b"._notes]\nactions = 3', f"_note = '''\n[2]\nvariant = 'PO'\n'''\n{PHH}",
     f"_grid = [\n[1]\n]\n{PHH}", f"1 = {INLINE}", f"hands = [\n  {INLINE},\n]", f'"a:b" = 1\n{PHH}',
     PHH.replace("variant", "1.variant").replace("actions", "1 . 'actions'")],
)  # fmt: skip
def test_any_valid_toml_is_read(text):
    notices = []
    assert (written(text, notices=notices), notices) == (BOTH, [])


@pytest.mark.parametrize(
    ("files", "count"),
    [([PHH] * 2, 2), ([numbered(PHH, PHH)] * 3, 6), ([PHH, numbered(PHH), PHH, numbered(*[PHH] * 30), PHH], 34)],
)
def test_files_that_were_joined_are_all_read(files, count):
    assert written("\n".join(files)) == " ".join([BOTH] * count)


def test_joined_files_are_parsed_a_few_times_and_not_once_for_each(monkeypatch):
    sizes, parse, text = [], toml_tables.parse_toml, "\n".join([PHH] * 200)
    monkeypatch.setattr(toml_tables, "parse_toml", lambda part: sizes.append(len(part)) or parse(part))
    assert written(text) == " ".join([BOTH] * 200)
    assert sum(sizes) < 5 * len(text)
    with pytest.raises(InputError, match=r"counting from line 1401: not valid TOML.*line 2"):
        written(f"{text}\nvariant = 'NT'\nactions = [,]\n{text}")


def test_each_game_takes_its_own_variant_and_counts_the_others():
    notices, short = [], PHH.replace("NT", "NS").replace("Kd", "Jd")
    text = numbered(PHH, OMAHA, DRAW, short, OMAHA.replace("PO", "FO/8"))
    assert written(text, notices=notices) == BOTH
    assert notices == [
        "notice: list: of its 5 histories, passing over 4 of another variant. holdem is FT or NT, not 'FO/8, N2L1D, NS, PO'"
    ]
    assert written(text, "omaha") == "KsKd9s8d-Th6s2d AhQhJc7c-Th6s2d"
    assert written(numbered(OMAHA.replace("9s8d", "9s8d2c"), OMAHA), "omaha") == "KsKd9s8d-Th6s2d AhQhJc7c-Th6s2d"
    assert written(text, "short-deck") == BOTH.replace("Kd", "Jd")
    assert written(PHH, "short-deck") == BOTH
    for history, variant in ((OMAHA, "PO"), (short, "NS")):
        with pytest.raises(InputError, match=f"holds no hand.*not '{variant}'"):
            written(history)


@pytest.mark.parametrize(
    ("actions", "hand", "cause"),
    [("Jc5h2h bet 3s Kd 7h Qc", "9c9d-Jc5h2h", "several boards"), ("Jc5h2h bet 3s bet Kd 7h Qc", "9c9d-Jc5h2h-3s", "several boards"),
     ("bet Jc5h2h 3s Kd 4c4d4h 7h Qc", "9c9d", "several boards"), ("bet Jc5h2h 4c4d4h bet 3s Kd bet", "9c9d", "several boards"),
     ("bet ?????? bet", "9c9d", "unknown board"), ("7h9h?? bet 2c", "9c9d", "unknown board"),
     ("Jc5h2h bet ?? bet Kd", "9c9d-Jc5h2h", "unknown board")],
)  # fmt: skip
def test_a_board_counts_as_far_as_it_is_known_and_is_the_only_one(actions, hand, cause):
    notices = []
    listed = ["d dh p1 9c9d", *("p1 cc" if each == "bet" else f"d db {each}" for each in actions.split())]
    assert written(numbered(f"variant = 'NT'\nactions = {listed}", PHH), notices=notices) == f"{hand} {BOTH}"
    [notice] = notices
    assert "of its 2 histories, passing over" in notice and cause in notice


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("AsKd", "AsKd2c", "table '2': p1: 3 hole cards"), ("7h9hQh", "7h9h", "table '2': 2 board cards"),
     ("8c8d", "8cAs", "table '2': As is repeated"), ("'p3 f'", "'p3 sd 2c'", "table '2': .*not an action"),
     ("variant", "game", "table '2': it has no `variant`"), ("actions", "moves", "table '2': it needs `actions`"),
     ("[0, 0]", "[0, 0", "not valid TOML.*line 12"), ("antes", "a." * 30_000 + "a", "nested too deeply")],
    ids=range(8),
)  # fmt: skip
def test_a_damaged_history_is_named(old, new, cause):
    with pytest.raises(InputError, match=f"list.* {cause}"):
        written(numbered(PHH, PHH.replace(old, new)))
