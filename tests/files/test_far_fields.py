"""Each solver's far field against the closed form that it was written from."""

import gzip

import pytest
from far_field_files import PHI, THETA, Source, ffd, ffe, ffs, nec

import omniprecode as op

WRITERS = {"ffs": ffs, "ffd": ffd, "ffe": ffe, "out": nec}
SOURCE = Source()


def load(folder, text, *args, name="one.txt", **options):
    (folder / name).write_text(text)
    return op.load_port_patterns(folder / name, *args, **options)


@pytest.mark.parametrize("ending", WRITERS)
def test_each_format_gives_the_root_of_realised_gain_at_each_frequency(ending, tmp_path):
    text = WRITERS[ending](SOURCE, ghz=(3.3, 3.5, 3.7))
    for ghz in (3.3, 3.5, 3.7):
        ports = load(tmp_path, text, ghz)
        assert ports.fields[0] == pytest.approx(SOURCE.parts(ghz=ghz), abs=3e-4)
        assert ports.frequency_ghz == pytest.approx(ghz)
    assert ports.frequencies_ghz == pytest.approx((3.3, 3.5, 3.7))
    assert (ports.theta_deg == THETA).all() and (ports.phi_deg == PHI).all()
    with pytest.raises(op.InputError, match=r"no field at 3\.6 GHz, only at 3\.3, 3\.5, 3\.7"):
        load(tmp_path, text, 3.6)
    with pytest.raises(op.InputError, match=r"holds 3\.3, 3\.5, 3\.7 GHz: set frequency_ghz"):
        load(tmp_path, text)


def test_a_packed_file_is_read_and_a_damaged_one_named(tmp_path):
    packed = gzip.compress(ffs(SOURCE).encode())
    (tmp_path / "a.ffs.gz").write_bytes(packed)
    assert op.load_port_patterns(tmp_path).fields[0] == pytest.approx(SOURCE.parts(), abs=1e-5)
    (tmp_path / "a.ffs.gz").write_bytes(packed[:-100])
    with pytest.raises(op.InputError, match="damaged gzip"):
        op.load_port_patterns(tmp_path)
