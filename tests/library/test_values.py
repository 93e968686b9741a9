"""Values behave as values: they can be copied with a change, compared and hashed."""

import inspect
import pickle
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import omniprecode as op

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.mark.parametrize("kind", [op.Region, op.SectorOfUsers])
def test_a_copy_of_a_region_in_sines_takes_other_sines(kind):
    patch = pickle.loads(pickle.dumps(kind(u=(-0.2, 0.3), v=(-0.4, 0.1))))
    moved = replace(patch, u=(0.5, 0.5), v=(0, 0))
    assert moved == kind(u=(0.5, 0.5), v=(0, 0)) and moved.azimuth_deg == pytest.approx((30, 30))
    assert replace(patch, v=(0, 0.2)) == kind(u=(-0.2, 0.3), v=(0, 0.2))
    assert replace(patch) == patch and hash(replace(patch)) == hash(patch)
    with pytest.raises(op.InputError, match="give one or the others"):
        replace(patch, azimuth_deg=(0, 10))
    with pytest.raises(op.InputError, match="give one or the others"):
        kind(patch.azimuth_deg, patch.elevation_deg, u=(0.5, 0.6))


@pytest.mark.parametrize("form", [list, np.array])
def test_an_array_is_the_same_however_its_spacings_are_given(form):
    usual = op.URA(2, 4, (0.7, 0.5), panels=(1, 2), panel_spacing=(2, 3))
    other = op.URA(2, 4, form([0.7, 0.5]), panels=(1, 2), panel_spacing=form([2, 3]))
    assert other == usual and len({other, usual}) == 1
    assert other != replace(usual, spacing=form([0.5, 0.7]))
    assert op.URA(2, 4, np.array(0.6)) == op.URA(2, 4, 0.6)


def test_a_copy_of_faults_keeps_its_files_band_until_its_matrix_changes(tmp_path, caplog):
    path = tmp_path / "two.s2p"
    rows = [f"{ghz} 0 0 {s} 0 {s} 0 0 0" for ghz, s in [(3, 0.3), (3.5, 0.1), (4, 0.1)]]
    path.write_text("\n".join(["# GHz S RI R 50", *rows]))
    faults = op.Impairments(coupling_matrix=op.load_coupling(path, "1x2", 3.5))
    assert type(faults.coupling_matrix) is np.ndarray

    def is_held(impairments):
        caplog.clear()
        op.pattern_metrics(
            op.URA(1, 2), [[1, 0]], impairments=impairments, fractional_bandwidth=0.2
        )
        return "is held over the whole band" in caplog.text

    assert not is_held(faults) and not is_held(replace(faults, phase_bits=8))
    assert is_held(replace(faults, coupling_matrix=np.eye(2)))


def test_weights_are_labelled_by_what_made_them_even_from_a_file(tmp_path):
    sweep = op.precoders.beam_sweep(op.URA(2, 2), 2, (-60, 60), (-30, 0))
    made = {
        "Golay pair": op.golay_set("2x2"),
        "Golay set of 8": op.golay_set("2x2", 8),
        "Golay split pair": op.golay_set("2x2", feed="split"),
        "Beam sweep, best beam": op.Precoder(sweep),
        "Designed": op.design(op.URA(2, 2), (0, 10), (0, 10), time_budget_s=0),
        "Own weights": op.Precoder(np.ones((2, 2)), recipe="pair A: by hand"),
    }
    for label, weights in made.items():
        op.save_weights(tmp_path / "w.npz", weights)
        for given in weights, op.load_weights(tmp_path / "w.npz"):
            config = op.load_config({"study": "rate", "sizes": "2x2", "precoders": [given]})
            assert config.precoders[0].label == label


@pytest.mark.parametrize(("study", "power"), [("ber", "total"), ("coverage", "per-amplifier")])
def test_a_result_of_the_first_release_says_what_it_held_equal(study, power):
    assert op.load_results(FIXTURES / "format_1" / study).config["power"] == power


@pytest.mark.parametrize("package", [op, op.golay, op.precoders, op.plots])
def test_help_shows_no_expanded_numpy_types(package):
    items = [item for name in package.__all__ if callable(item := getattr(package, name))]
    items += [
        method
        for item in filter(inspect.isclass, items)
        for name, method in inspect.getmembers(item, inspect.isfunction)
        if name[0] != "_" and method.__module__.startswith("omniprecode")
    ]
    expanded = {
        item.__module__
        for item in items
        if not (inspect.isclass(item) and issubclass(item, Exception | op.StudyConfig))
        and re.search(r"numpy\.(_typing|dtype)", str(inspect.signature(item)))
    }
    assert items and expanded == set()
