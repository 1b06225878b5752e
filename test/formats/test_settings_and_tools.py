import pytest

from hoi_estimation.errors import InputError
from hoi_estimation.formats.settings_file import load_settings
from hoi_estimation.formats.tool_file import load_tool
from hoi_estimation.resources import TOOLS
from hoi_estimation.settings import Settings, Window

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
        ("mass: 70 kg", "without a unit"),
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
    with pytest.raises(InputError, match=r"Did you mean 'hammer'.*Valid: none, barbell"):
        load_tool(Settings(tool="hamer"))
    with pytest.raises(InputError, match="--tool"):
        load_tool(Settings(tool_mass=5))
