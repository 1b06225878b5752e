import math

import pytest

from hoi_estimation.errors import InputError
from hoi_estimation.formats.config.settings_file import load_settings
from hoi_estimation.formats.config.tool_file import load_tool
from hoi_estimation.formats.text import load_yaml, validate
from hoi_estimation.model.settings import Settings, Window
from hoi_estimation.resources import ROBOTS, TOOLS
from hoi_estimation.retargeting.robot.description import Description

PLAIN = (
    "mass: 70.5\ntool_length: 0.9\nsolver: box_fddp\nperson: [10.5, 20]\nwindow:\n  length: 20\n"
)
EXPECTED = Settings(
    mass=70.5, tool_length=0.9, solver="box_fddp", person=(10.5, 20), window=Window(length=20)
)
RAKE = "mass: 1.2\nlength: 1.6\nmin_length: 1.4\nmax_length: 1.8\ngrip: Fixed\n"


def load(folder, content, **overrides):
    path = folder / "settings.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_settings(path, overrides)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        *(PLAIN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        f"# Jürgen\n{PLAIN}".encode("cp1252"),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.upper(),
        PLAIN.replace("tool_length", "Tool-Length").replace("  ", "\t"),
        PLAIN.replace("70.5", "7.05e1").replace("h: 20", "h: 020"),
        PLAIN.replace("[10.5, 20]", "10.5,20"),
        f"format_version: 1\n{PLAIN}",
    ],
)
def test_settings_are_the_same_however_they_are_saved(tmp_path, content):
    assert load(tmp_path, content) == EXPECTED


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("mas: 70", "Did you mean 'mass'"),
        ("window: {lenght: 20}", "Did you mean 'length'"),
        ("mass: 70500", "grams, write 70.5"),
        ("height: 174", "centimetres, write 1.74"),
        ("mass: heavy", "in kg or with its unit"),
        ("mass: 175 cm", "which is a length. Give a mass in kg, g, lb"),
        ("height: 82kg", "which is a mass"),
        ("mass: 12 slugs", "'slugs' is not a unit"),
        ("friction: 0.9 m", "takes no unit"),
        ("window: {length: 2 s}", "takes no unit"),
        ("height: 5.9", "write its unit, as in '5.9 ft'"),
        ("height: 5.11 ft", "Write 5 ft 11 in"),
        ("height: 1m8", "no unit"),
        ("height: 5 ft 14 in", "one quantity"),
        ("mass: 80 kg 176 lb", "one quantity"),
        ("tool_mass: 1,200 g", "decimals or thousands"),
        ("mass: 900 lb", "less than or equal to 300"),
        ("mass: .nan", "mass"),
        ("fps: yes", "fps"),
        ("fps: 1,000", "Write 1.0000 or 1000"),
        ("person: [10,5, 20,5]", "decimal points"),
        ("mass: 70\nmass: 80", "line 2: 'mass' is given twice"),
        ("mass: 70\nMass: 80", "given twice"),
        ("mass = 70", "holds no keys"),
        ("format_version: 2", "Upgrade"),
        ("", "is empty"),
        ("tool: bêche.yaml".encode("cp1252"), "UTF-8"),
        ("a: &a [*a]", "too many values"),
        pytest.param("#" * 2_000_000, "limit of 1 MB", id="huge"),
    ],
)
def test_bad_settings_name_their_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, content)


@pytest.mark.parametrize(
    ("key", "texts", "value"),
    [
        ("mass", ["180 lb", "180LBS", "180 lbs.", "12 st 12 lb", "12 stone 12"], 81.6466266),
        ("mass", ["82kg", "82,0 Kg", "82000 g", "8.2e1 kilos"], 82),
        ("height", ["175 cm", "1750mm", "1,75 m", "1m75", "1 m 75 cm"], 1.75),
        ("height", ["5'11\"", "5' 11''", "5'11", "5\u201911\u201d", "5 ft 11 in", "71in"], 1.8034),
        ("tool_mass", ["1 lb 8 oz", "24 oz"], 0.680388555),
        ("max_gap", ["250 ms", "0.25s"], 0.25),
        ("fps", ["240 fps", "240Hz"], 240),
    ],
)
def test_units_are_understood_in_flags_and_files(tmp_path, key, texts, value):
    for text in texts:
        assert getattr(load_settings(None, {key: text}), key) == value
        assert getattr(load(tmp_path, f"{key}: {text}\n"), key) == value


def test_units_are_understood_in_tool_and_robot_files(tmp_path):
    (tmp_path / "rake.yaml").write_text(
        "mass: 1200 g\nlength: 5 ft\nmin_length: 140cm\nmax_length: 6'\nend_radii: [15 mm, 2 in]\n"
    )
    tool = load_tool(Settings(tool=str(tmp_path / "rake.yaml")))
    assert (tool.mass, tool.length, tool.end_radii) == (1.2, 1.524, (0.015, 0.0508))

    robot = load_yaml(ROBOTS / "g1.yaml") | {"payload": "2000 g", "sole_size": "17 cm, 50 mm"}
    robot["left"]["sole"] = ["35 mm", 0, "-3.5 cm"]
    robot["limits"]["left_knee_joint"] = ["9 deg", "90°"]
    robot = validate(Description, robot, "g1.yaml")
    assert (robot.payload, robot.sole_size) == (2, (0.17, 0.05))
    assert robot.left.sole == (0.035, 0, -0.035)
    assert robot.limits["left_knee_joint"] == pytest.approx((math.pi / 20, math.pi / 2))


def test_loading_runs_no_code(tmp_path):
    with pytest.raises(InputError, match="line 1"):
        load(tmp_path, f"mass: !!python/object/apply:os.mkdir ['{tmp_path}/made']")
    assert not (tmp_path / "made").exists()


def test_flags_win_over_the_file_and_leave_the_rest(tmp_path):
    settings = load(tmp_path, PLAIN, mass=80, solver=None, window={"step": 2})
    assert (settings.mass, settings.solver) == (80, "box_fddp")
    assert settings.window == Window(length=20, step=2)
    assert "height" not in settings.model_fields_set


@pytest.mark.parametrize("path", sorted(TOOLS.glob("*.yaml")), ids=lambda path: path.stem)
def test_every_kind_of_tool_loads(path):
    assert load_tool(Settings(tool=path.stem.title())).name == path.stem


def test_a_given_mass_and_length_replace_the_kinds():
    tool = load_tool(Settings(tool="barbell", tool_mass=221, tool_length=2.4))
    assert (tool.mass, tool.min_length, tool.length, tool.max_length) == (221, 2.4, 2.4, 2.4)
    assert load_tool(Settings()) is None


def test_a_users_tool_is_found_beside_the_settings(tmp_path):
    (tmp_path / "rake.yaml").write_text(RAKE.replace(".", ","), "utf-16")
    tool = load_tool(load(tmp_path, "tool: rake.yaml"))
    assert (tool.name, tool.mass, tool.grip) == ("rake", 1.2, "fixed")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1.2", "1200", "grams"),
        ("1.6", "2.6", "between min_length"),
        ("mass", "#", "mass.*missing"),
    ],
)
def test_a_bad_tool_file_names_its_cause(tmp_path, old, new, cause):
    (tmp_path / "rake.yaml").write_text(RAKE.replace(old, new))
    with pytest.raises(InputError, match=cause):
        load_tool(Settings(tool=str(tmp_path / "rake.yaml")))


def test_an_unknown_or_unnamed_tool_is_refused():
    with pytest.raises(InputError, match=r"Did you mean 'hammer'.*Valid: none, .*barbell"):
        load_tool(Settings(tool="hamer"))
    with pytest.raises(InputError, match="--tool"):
        load_tool(Settings(tool_mass=5))
