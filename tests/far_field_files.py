"""A closed-form port, and writers that put it in each solver's format."""

import json
from dataclasses import dataclass

import numpy as np

THETA, PHI = np.arange(0, 181, 15.0), np.arange(0, 361, 15.0)
VOLTS = np.sqrt(376.730313 / (2 * np.pi))  # of a gain of 1 at 1 W
METRES = 0.299792458 / 3.5  # in a wavelength


@dataclass
class Source:
    """Elliptically polarised, and leaning off +z, at a place that is in wavelengths at 3.5 GHz."""

    place: tuple = (0.2, -0.1, 0.05)
    current: tuple = (0.3j, 1, 0.1)

    def vector(self, directions, ghz=3.5):
        """The root of realised gain along x, y and z."""
        current = np.array(self.current)
        across = current - (directions @ current)[..., None] * directions
        level = 0.7 * (1 + directions @ [0.2, -0.1, 0.9]) * (ghz / 3.5) ** 0.5
        phase = 2 * np.pi * (directions @ self.place) * ghz / 3.5
        return across * (level * np.exp(1j * phase))[..., None]

    def parts(self, theta_deg=THETA, phi_deg=PHI, ghz=3.5):
        """Its parts along theta and phi, as (thetas, phis, 2)."""
        t, p = np.meshgrid(np.radians(theta_deg), np.radians(phi_deg), indexing="ij")
        out = np.stack([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)], -1)
        down = np.stack([np.cos(t) * np.cos(p), np.cos(t) * np.sin(p), -np.sin(t)], -1)
        field = self.vector(out, ghz)
        return np.stack([(field * down).sum(-1), (field * np.cross(out, down)).sum(-1)], -1)

    def arrays(self):
        e_theta, e_phi = np.moveaxis(self.parts(), -1, 0)
        return {"theta_deg": THETA, "phi_deg": PHI, "e_theta": e_theta, "e_phi": e_phi}


def _lines(*columns):
    rows = np.column_stack([column.ravel() for column in columns])
    return "".join(" ".join(f"{value:.7e}" for value in row) + "\n" for row in rows)


def _columns(source, theta, phi, ghz, watts):
    """Theta, phi and the four parts of rE, each as (thetas, phis)."""
    volts = source.parts(theta, phi, ghz) * VOLTS * watts**0.5
    return [*np.meshgrid(theta, phi, indexing="ij"), *np.moveaxis(volts.view(float), -1, 0)]


def _total_db(source, theta, phi, ghz, share):
    return 10 * np.log10((np.abs(source.parts(theta, phi, ghz)) ** 2).sum(-1) / share)


def ffs(source, theta=THETA, phi=PHI, ghz=(3.5,), position="0 0 0", z="0 0 1", x="1 0 0"):
    """At 0.5 W, of which 0.4 is accepted and 0.25 radiated."""
    text = (
        "// CST Farfield Source File\n \n// Version:\n3.0 \n\n// Data Type\nFarfield \n\n"
        f"// #Frequencies\n{len(ghz)} \n\n// Position\n{position} \n\n// zAxis\n{z} \n\n"
        f"// xAxis\n{x} \n\n// Radiated/Accepted/Stimulated Power , Frequency \n"
    )
    text += "".join(f"2.5e-01 \n4.0e-01 \n5.0e-01 \n{f * 1e9:e} \n\n" for f in ghz)
    for f in ghz:
        t, p, *parts = (column.T for column in _columns(source, theta, phi, f, 0.5))
        text += f"\n// >> Total #phi samples, total #theta samples\n{len(phi)} {len(theta)}\n\n"
        text += "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi): \n"
        text += _lines(p, t, *parts)
    return text


def ffd(source, theta=THETA, phi=PHI, ghz=(3.5,), watts=1.0):
    text = "".join(f"{axis[0]:g} {axis[-1]:g} {len(axis)}\n" for axis in (theta, phi))
    text += f"Frequencies {len(ghz)}\n"
    for f in ghz:
        text += f"Frequency {f * 1e9:e}\n" + _lines(*_columns(source, theta, phi, f, watts)[2:])
    return text


def ffe(source, theta=THETA, phi=PHI, ghz=(3.5,), result="Realised Gain", share=1, keys=""):
    """At 0.02 W. Its totals are referred to a ``share`` of that."""
    text = "##File Type: Far field\n##File Format: 7\n** A comment, with a # in it\n"
    names = ["Theta", "Phi", "Re(Etheta)", "Im(Etheta)", "Re(Ephi)", "Im(Ephi)"]
    names += [f"{result}({part})" for part in ("Theta", "Phi", "Total")]
    for f in ghz:
        total = _total_db(source, theta, phi, f, share)
        columns = [*_columns(source, theta, phi, f, 0.02), total - 3, total - 3, total]
        text += (
            f"\n#Request Name: FarField1\n#Frequency:   {f * 1e9:.8E}\n{keys}"
            f"#Coordinate System: Spherical\n#No. of Theta Samples: {len(theta)}\n"
            f"#No. of Phi Samples: {len(phi)}\n#Result Type: {result}\n#No. of Header Lines: 1\n#  "
        )
        text += "".join(f'"{name}"' for name in names) + "\n"
        text += _lines(*(column.T for column in columns))
    return text


def nec(source, theta=THETA, phi=PHI, ghz=(3.5,), distance=None):
    """At 0.02 W. Every tenth row has no word for its sense, as at a null."""
    text = "   NUMERICAL ELECTROMAGNETICS CODE (nec2c)\n"
    for f in ghz:
        text += (
            f"  --- FREQUENCY ---\n  FREQUENCY : {f * 1e3:.4E} MHz\n\n -- RADIATION PATTERNS --\n\n"
        )
        if distance:
            text += (
                f"   RANGE: {distance:.6E} METERS\n   EXP(-JKR)/R: 1E-02 AT PHASE: 0.00 DEGREES\n\n"
            )
        text += (
            " -- ANGLES --  -- POWER GAINS --\n THETA PHI VERTC HORIZ TOTAL\n DEGREES DEGREES DB\n"
        )
        volts = source.parts(theta, phi, f) * VOLTS * 0.02**0.5 / (distance or 1)
        total = _total_db(source, theta, phi, f, 1)
        for count, (column, row) in enumerate(np.ndindex(len(phi), len(theta))):
            text += f"{theta[row]:8.2f} {phi[column]:8.2f} -999.99 -999.99 {total[row, column]:.2f}"
            text += " 0.3000 10.00 " + ("RIGHT" if count % 10 else "")
            for part in volts[row, column]:
                text += f" {abs(part):.4E} {np.angle(part, deg=True):.2f}"
            text += "\n"
        text += "\n\n"
    return text + "  TOTAL RUN TIME: 0 msec\n"


def index(ending, ports, watts=0.01):
    """HFSS's index of (source, file without its ending, place in wavelengths)."""
    ports = [(name, file, [METRES * part for part in place]) for name, file, place in ports]
    if ending == "txt":
        lines = [f"{name} {file} {x:e}  {y:e}  {z:e}  \n" for name, file, (x, y, z) in ports]
        return "Source Name      File Name     X      Y      Z\n" + "".join(lines)
    if ending == "json":
        powers = {"incident_power": {"3GHz": 1, "3500000000.0": watts}, "accepted_power": None}
        named = {n: {"file_name": f"{f}.ffd", "location": at, **powers} for n, f, at in ports}
        return json.dumps({"variation": "", "element_pattern": named}, indent=2)
    sources = [
        f"<Source name='{name}'>\n<Filename>{file}.ffd   </Filename>\n"
        f"<ReferenceLocation>{x:.9f},{y:.9f},{z:.9f}  </ReferenceLocation>\n<PowerInfo>\n"
        "<Power Freq='3GHz'><IncidentPower>1.0</IncidentPower></Power>\n"
        f"<Power Freq='3.5GHz'><IncidentPower>{watts}  </IncidentPower>\n"
        f"<AcceptedPower>{0.8 * watts}</AcceptedPower></Power>\n</PowerInfo>\n</Source>\n"
        for name, file, (x, y, z) in ports
    ]
    return f"<Metadata>\n<ElementPatterns>\n{''.join(sources)}</ElementPatterns>\n</Metadata>\n"
