"""The README and docs/ say what the product does."""

import doctest
import inspect
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import make_docs
import pytest
from ruamel.yaml import YAML

import omniprecode as op
import omniprecode.sionna
from omniprecode.cli import main
from omniprecode.config_reference import reference_page

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Stand-ins for SLURM's commands, which run a job on this machine.
SLURM = {
    "sbatch": 'setsid bash -c "$(cat "$1")" >/dev/null 2>&1 & echo "Submitted batch job $!"',
    "scancel": 'kill -- "-$1"',
}
NEEDS = ("sionna", pytest.mark.sionna), ("sionna.rt", pytest.mark.ray_tracing)


def blocks(language):
    """The manual's code in one language, each block marked with the extras that it needs."""
    found = []
    for page in PAGES:
        for code in re.findall(rf"(?ms)^```{language}\n(.*?)^```$", page.read_text("utf-8")):
            marks = [mark for word, mark in NEEDS if word in code]
            found.append(pytest.param(code, id=page.stem, marks=marks))
    return found


def run_as_a_script(code, folder):
    """In a process of its own, with stand-ins for SLURM on the PATH."""
    for name, script in SLURM.items():
        (folder / name).write_text(f"#!/usr/bin/env bash\n{script}\n")
        (folder / name).chmod(0o755)
    settings = {
        "PATH": f"{folder}{os.pathsep}{os.environ['PATH']}",
        "DASK_JOBQUEUE__SLURM__INTERFACE": "lo",
        "DASK_JOBQUEUE__SLURM__SCHEDULER_OPTIONS": "{'dashboard_address': '127.0.0.1:0'}",
    }
    command = [sys.executable, "-c", code.replace("jobs=4", "jobs=1")]
    done = subprocess.run(command, env=os.environ | settings, capture_output=True, timeout=300)
    assert done.returncode == 0, done.stderr.decode()


@pytest.mark.parametrize("code", blocks("python"))
def test_python_runs(code, tmp_path, request, monkeypatch, capsys):
    shutil.copytree(ROOT / "configs", tmp_path / "configs")
    monkeypatch.chdir(tmp_path)
    in_readme = code in PAGES[0].read_text("utf-8")
    if not in_readme:  # the README's starts workers, as a user's would
        request.getfixturevalue("one_core")
    # Sionna RT's example must work with nothing loaded before it.
    if in_readme or "SLURM" in code or "sionna.rt" in code:
        run_as_a_script(code, tmp_path)
    else:
        exec(code, {})
    if promised := re.search(r"# close to the exact ([\d.]+)", code):
        rate = float(re.search(r"tensor\(([\d.]+)\)", capsys.readouterr().out)[1])
        # Five standard errors, even if a trial's bits all go wrong together.
        assert abs(rate - float(promised[1])) < 5 * (rate / 50_000) ** 0.5


@pytest.mark.parametrize("text", blocks("yaml"))
def test_configs_load(text, tmp_path):
    shutil.copytree(ROOT / "configs/solved_array", tmp_path / "solved_array")
    shutil.copy(ROOT / "configs/munich_rays.npz", tmp_path)
    op.save_weights(tmp_path / "beam.mat", op.golay_set((8, 8)))
    (tmp_path / "c.yaml").write_text(text)
    assert op.load_config(tmp_path / "c.yaml").sizes


@pytest.mark.parametrize("session", blocks("console"))
def test_terminal_output_is_real(session, capsys):
    command, _, output = session.partition("\n")
    assert main(shlex.split(command)[2:]) == 0
    assert capsys.readouterr().out == output


def test_the_readmes_commands_work(tmp_path, monkeypatch, one_core):
    monkeypatch.chdir(tmp_path)
    lines = re.findall(r"(?m)^omniprecode (.*?) *#", PAGES[0].read_text("utf-8"))
    assert {main(shlex.split(line)) for line in lines} == {0}
    assert Path("results/ber/report.html").exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_figure_is_used_and_they_stay_under_5_mb():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    figures = list((ROOT / "figures").iterdir())
    assert {path.name for path in figures} == set(re.findall(r"figures/(\w+\.png)", text))
    assert sum(path.stat().st_size for path in figures) < 5e6


def test_the_config_reference_is_current():
    assert (ROOT / "docs/config-reference.md").read_text("utf-8") == reference_page(), "make docs"


def test_the_gallery_is_current_and_has_every_config():
    assert (ROOT / "docs/gallery.md").read_text("utf-8") == make_docs.gallery_page(), "make docs"
    assert set(make_docs.FIGURES) == {path.stem for path in (ROOT / "configs").glob("*.yaml")}


def saved_tables():
    return dict(make_docs.TABLE.findall("".join(page.read_text("utf-8") for page in PAGES)))


# A last digit may round either way. Tables of designs are left out, since a search is slow.
@pytest.mark.parametrize(
    ("name", "tolerance"),
    [
        *((name, 0.011) for name in ("equal_power", "panel_ripples", "peaks")),
        *((name, 0) for name in ("panel_layouts", "sizes_with_a_set")),
    ],
)
def test_the_quick_tables_are_current(name, tolerance):
    number = r"-?\d+\.\d+"
    saved, made = saved_tables()[name], make_docs.table_text(name)
    assert re.sub(number, "", saved) == re.sub(number, "", made), "make docs"
    saved, made = (list(map(float, re.findall(number, text))) for text in (saved, made))
    assert saved == pytest.approx(made, abs=tolerance), "make docs"


def test_every_table_has_its_function_and_its_rows():
    for name, text in saved_tables().items():
        assert callable(getattr(make_docs.result_tables, name)) and text.count("\n") >= 2


def test_the_citation_names_the_project_and_the_paper():
    citation = YAML().load(ROOT / "CITATION.cff")
    assert (citation["title"], citation["version"]) == ("omniprecode", op.__version__)
    assert [author["family-names"] for author in citation["references"][0]["authors"]] == [
        "Du",
        "Jiang",
    ]


@pytest.mark.parametrize(
    "package",
    [
        op,
        op.golay,
        op.precoders,
        op.plots,
        pytest.param(omniprecode.sionna, marks=pytest.mark.sionna),
    ],
)
def test_every_public_name_has_an_example(package):
    examples = doctest.DocTestParser().get_examples
    assert package.__all__
    for name in package.__all__:
        public = getattr(package, name)
        assert inspect.ismodule(public) or examples(public.__doc__), name
