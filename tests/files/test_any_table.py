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
    "real imag",
    "Re Im",
    "I Q",
    "w_real w_imag",
    "Real_part Imaginary_part",
    "wr wi",
    "reW imW",
]
LINEAR = ["amplitude", "Mag", "abs_w", "Amplitude_linear"]
DECIBELS = ["amplitude_db", "Mag(dB)", "gain_dB", "magdb", "power_dB"]
DEGREES, RADIANS = ["phase_deg", "Angle(°)", "PhaseDegrees", "deg"], ["phase_rad", "Arg[radians]"]
DOUBTFUL = ["phase", "Angle"]


@st.composite
def parts(draw, weights):
    """Named real arrays in any order, and whether their names leave anything open."""
    if draw(st.booleans()):
        named = dict(
            zip(
                draw(st.sampled_from(RECTANGULAR)).split(),
                (weights.real, weights.imag),
                strict=True,
            )
        )
        return dict(draw(st.permutations(list(named.items())))), False
    size, turn = (
        draw(st.sampled_from(LINEAR + DECIBELS)),
        draw(st.sampled_from(DEGREES + RADIANS + DOUBTFUL)),
    )
    in_db = size in DECIBELS or (
        size in LINEAR[:3] and abs(weights).min() < 1 and draw(st.booleans())
    )
    in_degrees = turn in DEGREES or (turn in DOUBTFUL and draw(st.booleans()))
    phases = draw(st.sampled_from([np.asarray, np.unwrap, lambda a: a % (2 * np.pi)]))(
        np.angle(weights)
    )
    named = {size: oracles.db(abs(weights) ** 2) if in_db else abs(weights)}
    named[turn] = np.degrees(phases) if in_degrees else phases
    return dict(draw(st.permutations(list(named.items())))), turn in DOUBTFUL or (
        in_db and size in LINEAR
    )


def places(draw, shape):
    """Columns that say where each weight goes, or none for one stream in antenna order."""
    stream, row, column = np.indices(shape)
    element = row + column * shape[1]
    options = [{"stream": stream, "row": row, "col": column}, {"Beam": stream, "Element": element}]
    options += [{"Column": column, "Row": row}, {"antenna": element}, {}] * (shape[0] == 1)
    chosen = {
        name: values + draw(st.integers(0, 1))
        for name, values in draw(st.sampled_from(options)).items()
    }
    order = np.argsort(element, None)
    if chosen:
        order = np.array(draw(st.permutations(range(element.size))))
    if draw(st.booleans()):
        chosen |= {"x_mm": 40.0 * column, "z": -0.5 * row}
    return chosen, order


def write_rows(draw, folder, rows):
    ending, between = draw(
        st.sampled_from(
            [
                (".csv", ","),
                (".csv", ";"),
                (".tsv", "\t"),
                (".txt", " "),
                (".dat", "  "),
                (".xlsx", ""),
            ]
        )
    )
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
        fields = {
            name.replace("°", "deg").translate(str.maketrans("()[]", "____")): np.moveaxis(
                values, 0, -1
            )
            if values.ndim == 3
            else values
            for name, values in variables.items()
        }
        savemat(path, {"s": fields} if draw(st.booleans()) else fields)
    return path


@settings(max_examples=400)
@given(
    st.data(), st.sampled_from([1, 2, 4]), st.integers(1, 4), st.integers(2, 5), st.integers(0, 999)
)
def test_weights_come_back_or_are_refused(tmp_path_factory, data, streams, rows, columns, seed):
    draw, folder = data.draw, tmp_path_factory.getbasetemp()
    weights = oracles.random_weights(streams, rows, columns, seed=seed)
    named, is_open = draw(parts(weights))
    layout = draw(st.sampled_from(["table", "table in variables", "blocks", "stacks", "pairs"]))
    if layout.startswith("table"):
        where, order = places(draw, weights.shape)
        table = {
            name: values.ravel()[order]
            for name, values in draw(st.permutations(list((where | named).items())))
        }
        if layout == "table":
            lines = zip(*(column.tolist() for column in table.values()), strict=True)
            path = write_rows(
                draw,
                folder,
                [["Measured on the roof"], list(table), *map(list, lines)][
                    draw(st.integers(0, 1)) :
                ],
            )
        else:
            path = write_variables(draw, folder, table)
    elif layout == "blocks":
        titled = (
            [[name], *values[n].tolist(), []]
            for n in range(streams)
            for name, values in named.items()
        )
        path = write_rows(draw, folder, [row for block in titled for row in block])
    else:
        pairs = {"weights": np.stack([weights.real, weights.imag], -1)}
        path = write_variables(draw, folder, pairs if layout == "pairs" else named)
        is_open |= layout == "pairs" or rows == columns == streams
    try:
        found = op.load_weights(path, size=(rows, columns))
    except op.InputError as error:
        assert is_open, error
        assert "--" in str(error) or layout == "pairs"
    else:
        np.testing.assert_allclose(found.arrays, weights, atol=1e-9, strict=True)
