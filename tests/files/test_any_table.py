"""Random weights, in every layout, spelling and unit, come back or are refused: never others."""

import json

import numpy as np
import openpyxl
import oracles
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

import omniprecode as op

RECTANGULAR = [
    ("real", "imag"),
    ("Re", "Im"),
    ("I", "Q"),
    ("w_real", "w_imag"),
    ("Real_part", "Imaginary_part"),
    ("wr", "wi"),
    ("reW", "imW"),
]
NO_UNIT = ["amplitude", "Mag", "abs_w"]
LINEAR = [*NO_UNIT, "Amplitude_linear"]
DECIBELS = ["amplitude_db", "Mag(dB)", "gain_dB", "magdb", "power_dB"]
DEGREES, RADIANS = ["phase_deg", "Angle(°)", "PhaseDegrees", "deg"], ["phase_rad", "Arg[radians]"]
DOUBTFUL = ["phase", "Angle"]
DELIMITERS = [(".csv", ","), (".csv", ";"), (".tsv", "\t"), (".txt", " "), (".dat", "  ")]


def shuffled(draw, named):
    return dict(draw(st.permutations(list(named.items()))))


def parts(draw, weights):
    """Named real arrays in any order, and whether their names leave a unit in doubt."""
    if draw(st.booleans()):
        real, imag = draw(st.sampled_from(RECTANGULAR))
        return shuffled(draw, {real: weights.real, imag: weights.imag}), False
    amplitude = draw(st.sampled_from(LINEAR + DECIBELS))
    phase = draw(st.sampled_from(DEGREES + RADIANS + DOUBTFUL))
    # Under a name with no unit, only a negative number can show that they are decibels.
    hides_db = amplitude in NO_UNIT and abs(weights).min() < 1 and draw(st.booleans())
    in_degrees = phase in DEGREES or (phase in DOUBTFUL and draw(st.booleans()))
    angles = np.angle(weights)
    wrapped = draw(st.sampled_from([np.asarray, np.unwrap, lambda a: a % (2 * np.pi)]))
    named = {
        amplitude: oracles.db(abs(weights) ** 2)
        if amplitude in DECIBELS or hides_db
        else abs(weights),
        phase: np.degrees(wrapped(angles)) if in_degrees else wrapped(angles),
    }
    return shuffled(draw, named), phase in DOUBTFUL or hides_db


def table_of(draw, named, shape):
    """The parts as columns, shuffled beside indices, or with none for one stream in order."""
    stream, row, column = np.indices(shape)
    element = row + column * shape[1]
    options = [{"stream": stream, "row": row, "col": column}, {"Beam": stream, "Element": element}]
    if shape[0] == 1:
        options += [{"Column": column, "Row": row}, {"antenna": element}, {}]
    places = {
        name: values + draw(st.integers(0, 1))
        for name, values in draw(st.sampled_from(options)).items()
    }
    order = np.argsort(element, None)
    if places:
        order = np.array(draw(st.permutations(range(element.size))))
    if draw(st.booleans()):
        places |= {"x_mm": 40.0 * column, "z": -0.5 * row}
    return {name: values.ravel()[order] for name, values in shuffled(draw, places | named).items()}


def write_rows(draw, folder, rows):
    ending, between = draw(st.sampled_from([*DELIMITERS, (".xlsx", "")]))
    path = folder / f"w{ending}"
    if ending == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        text = "\n".join(between.join(map(str, row)) for row in rows)
        encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        path.write_text(text.replace(".", ",") if between == ";" else text, encoding)
    return path


def write_variables(draw, folder, variables):
    """Stacks have their streams first, except in MATLAB."""
    path = folder / f"w{draw(st.sampled_from(['.mat', '.npz', '.json']))}"
    if path.suffix == ".npz":
        np.savez(path, **variables)
    elif path.suffix == ".json":
        path.write_text(json.dumps({name: values.tolist() for name, values in variables.items()}))
    else:
        fields = {}
        for name, values in variables.items():
            identifier = name.replace("°", "deg").translate(str.maketrans("()[]", "____"))
            fields[identifier] = np.moveaxis(values, 0, -1) if values.ndim == 3 else values
        savemat(path, {"s": fields} if draw(st.booleans()) else fields)
    return path


@settings(max_examples=400)
@given(
    st.data(), st.sampled_from([1, 2, 4]), st.integers(1, 4), st.integers(2, 5), st.integers(0, 999)
)
def test_weights_come_back_or_are_refused(tmp_path_factory, data, streams, rows, columns, seed):
    draw, folder = data.draw, tmp_path_factory.getbasetemp()
    weights = oracles.random_weights(streams, rows, columns, seed=seed)
    named, is_doubtful = parts(draw, weights)
    layout = draw(st.sampled_from(["table", "table in variables", "blocks", "stacks", "pairs"]))
    if layout == "table":
        table = table_of(draw, named, weights.shape)
        title = [["Measured on the roof"]] if draw(st.booleans()) else []
        lines = zip(*(column.tolist() for column in table.values()), strict=True)
        path = write_rows(draw, folder, [*title, list(table), *map(list, lines)])
    elif layout == "table in variables":
        path = write_variables(draw, folder, table_of(draw, named, weights.shape))
    elif layout == "blocks":
        lines = []
        for stream in range(streams):
            for name, values in named.items():
                lines += [[name], *values[stream].tolist(), []]
        path = write_rows(draw, folder, lines)
    else:
        pairs = {"weights": np.stack([weights.real, weights.imag], -1)}
        path = write_variables(draw, folder, pairs if layout == "pairs" else named)
        is_doubtful |= layout == "pairs" or rows == columns == streams
    try:
        found = op.load_weights(path, size=(rows, columns))
    except op.InputError as error:
        assert is_doubtful, error
        assert "--" in str(error) or layout == "pairs"
    else:
        np.testing.assert_allclose(found.arrays, weights, atol=1e-9, strict=True)
