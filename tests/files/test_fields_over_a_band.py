"""A band never mixes the fields of two exports, and does each piece of work once."""

import pickle

import numpy as np
import pytest
from config_keys import run
from far_field_files import Source, ffd, ffs, index

import omniprecode as op
from omniprecode.antenna.response import response_of
from omniprecode.antenna.solved import placement
from omniprecode.antenna.solved.splines import FieldSplines
from omniprecode.pattern.band import band_of

GHZ = tuple(np.linspace(3.325, 3.675, 5))
ANGLES = np.arange(0, 181, 30.0), np.arange(0, 361, 30.0)
PLACES = [(0, -0.25, 0), (0, 0.25, 0)]
WEIGHTS = np.array([[1, -1j]])


def export(folder, current=(0.3j, 1, 0.1), ghz=GHZ):
    """Write the ports' files, and give the true gain in dBi at each frequency."""
    sources = [Source(place, current) for place in PLACES]
    for number, source in enumerate(sources, 1):
        (folder / f"port_{number}.ffs").write_text(ffs(source, *ANGLES, ghz=ghz))
    toward = np.array([3**0.5 / 2, 0.5, 0])
    fields = [WEIGHTS @ [source.vector(toward, each) for source in sources] for each in ghz]
    return [10 * np.log10(np.linalg.norm(field) ** 2 / 2) for field in fields]


def loaded(source, spacing=0.5):
    return op.URA(1, 2, spacing, port_patterns=op.load_port_patterns(source, 3.5, boresight="x"))


def over_the_band(array):
    return 10 * np.log10([op.beampattern(at.array, WEIGHTS, 30, 0) for at in frequencies(array)])


def frequencies(array):
    return band_of(array, op.Impairments(), 0.1).frequencies


def test_files_that_changed_are_refused_until_they_are_loaded_again(tmp_path):
    old_db = export(tmp_path, ghz=GHZ[::2])
    unused, used = loaded(tmp_path), loaded(tmp_path)
    export(tmp_path, ghz=GHZ[::2])  # the same again is no change
    assert over_the_band(used) == pytest.approx(old_db, abs=1e-3)
    new_db = export(tmp_path, current=(0.1, 0.9j, 0.4), ghz=GHZ[::2])
    assert over_the_band(used) == pytest.approx(old_db, abs=1e-3)
    for array in unused, pickle.loads(pickle.dumps(used)):  # as a worker gets it
        with pytest.raises(op.InputError, match="changed since they were loaded"):
            over_the_band(array)
    assert over_the_band(loaded(tmp_path)) == pytest.approx(new_db, abs=1e-3)


def test_changed_arrays_are_refused_and_a_study_takes_the_new_ones():
    fields = np.array([[Source(at).parts(*ANGLES, ghz) for at in PLACES] for ghz in GHZ[::2]])
    arrays = {"theta": ANGLES[0], "phi": ANGLES[1], "frequency_ghz": GHZ[::2]}
    arrays |= {"e_theta": fields[..., 0], "e_phi": fields[..., 1]}
    keys = {"precoders": WEIGHTS, "fractional_bandwidth": 0.1}
    before, unused = loaded(arrays), loaded(arrays)
    old_db = run("beampattern", "1x2", array=before, **keys).tables["band"]["peak_gain_db"]
    fields[0] /= 10  # and the centre stays as it was
    with pytest.raises(op.InputError, match="changed since they were loaded"):
        frequencies(unused)
    new_db = run("beampattern", "1x2", array=loaded(arrays), **keys).tables["band"]["peak_gain_db"]
    assert new_db - old_db == pytest.approx([-20, 0, 0], abs=1e-3)


def test_a_changed_index_is_refused(tmp_path):
    ports = [(f"P{number}", f"el_{number}", place) for number, place in enumerate(PLACES)]
    for _, name, _ in ports:
        (tmp_path / f"{name}.ffd").write_text(ffd(Source((0, 0, 0)), *ANGLES, ghz=GHZ[::2]))
    (tmp_path / "index.txt").write_text(index("txt", ports))
    array = loaded(tmp_path)
    moved = [(source, name, np.multiply(place, 2)) for source, name, place in ports]
    (tmp_path / "index.txt").write_text(index("txt", moved))
    with pytest.raises(op.InputError, match="changed since they were loaded"):
        frequencies(array)


def recorded(monkeypatch, owner, name):
    """The arguments of each call from now on."""
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(given) or function(*given))
    return calls


def test_each_frequency_is_fitted_once_and_a_doubt_is_said_once(tmp_path, monkeypatch, caplog):
    export(tmp_path, current=(0.2, 1j, 0.3))
    fits = recorded(monkeypatch, placement, "sphere_means")
    array = {"spacing": 0.9, "port_patterns": {"path": tmp_path, "frequency_ghz": 3.5}}
    array["port_patterns"]["boresight"] = "x"
    keys = {"precoders": [WEIGHTS, "golay"], "fractional_bandwidth": 0.1}
    result = run("beampattern", "1x2", array=array, **keys)
    assert len(fits) == len(GHZ)
    assert caplog.text.count("contradict the spacing") == 1
    assert " ".join(result.notes).count("contradict the spacing") == 1


def test_a_worker_gets_the_fits_with_the_patterns(tmp_path, monkeypatch):
    export(tmp_path)
    sent = pickle.dumps(frequencies(loaded(tmp_path)))
    fits = recorded(monkeypatch, placement, "sphere_means")
    assert all(op.beampattern(each.array, WEIGHTS, 30, 0) > 0.5 for each in pickle.loads(sent))
    assert not fits


def test_a_doubt_that_only_the_bands_edges_raise_is_said_once(tmp_path, caplog):
    export(tmp_path, ghz=GHZ[::2])
    for path in tmp_path.iterdir():
        stated = "2.5e-01 \n4.0e-01 \n5.0e-01 \n3.5"
        path.write_text(path.read_text().replace(stated, "@").replace("2.5e-01 \n", "0.4\n"))
        path.write_text(path.read_text().replace("@", stated))
    op.pattern_metrics(loaded(tmp_path), WEIGHTS, fractional_bandwidth=0.1)
    (said,) = [message for message in caplog.messages if "W radiated" in message]
    assert said.startswith("At 3.325 GHz: port_1.ffs states 0.4 W radiated")


def test_a_far_field_element_is_integrated_once_for_a_whole_band(tmp_path, monkeypatch):
    source = Source(current=(0.1, 0.8, 0.5j))
    (tmp_path / "one.ffs").write_text(ffs(source))
    element = op.load_pattern(tmp_path / "one.ffs", boresight="x")
    calls = recorded(monkeypatch, FieldSplines, "toward")
    directions = []
    for each in frequencies(op.URA(4, 8, element=element)):
        copy = pickle.loads(pickle.dumps(each.array))  # as a worker gets it
        assert 0.3 < response_of(copy).radiation.power(np.eye(32)[:1].reshape(1, 4, 8)) < 0.5
        directions.append(sum(azimuths.size for _, azimuths, _ in calls))
    assert len(directions) == 9 and directions[-1] < 1.3 * directions[0]

    # Kept gains are never those of another element, or spoiled by what a caller does to them.
    azimuths = np.linspace(0, 30, 2000)
    true_gain = np.linalg.norm(source.vector(np.array([3**0.5 / 2, 0.5, 0]))) ** 2
    element(azimuths, 0)[:] = 0
    weaker = op.load_pattern(tmp_path / "one.ffs", boresight="x", power_w=1)
    gains = element(azimuths, 0)[-1], weaker(azimuths, 0)[-1]
    assert gains == pytest.approx([true_gain, true_gain / 2], rel=1e-4)
