"""A coupled array of thin half-wave dipoles, by the induced-EMF method.

It stands in for a full-wave solver, in the tests and for the example in configs/solved_array/, and
uses none of omniprecode's code. To remake that example:

    python scripts/coupled_dipoles.py configs/solved_array

Each dipole carries a sinusoidal current, and a reflector is an infinite plane, taken by images.
Each port is a 50 ohm source, behind a series reactance that tunes one dipole alone to resonance.
Lengths are in wavelengths, volts and amperes are peak values, and time goes as exp(+jwt).
"""

import sys
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy.special import sici

FREE_SPACE_OHMS, SOURCE_OHMS = 376.730313, 50.0
K, ARM = 2 * np.pi, 0.25  # the wavenumber, and half of a dipole's length
FFS_WATTS = 0.5  # the power that CST feeds a port
FFS_HEADER = """\
// CST Farfield Source File

// Version:
3.0

// Data Type
Farfield

// #Frequencies
1

// Position
0 0 0

// zAxis
0 0 1

// xAxis
1 0 0

// Radiated/Accepted/Stimulated Power , Frequency
{accepted:.6e}
{accepted:.6e}
{fed:.6e}
{hertz:.6e}

// >> Total #phi samples, total #theta samples
{phis} {thetas}

// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):"""


def self_impedance():
    """Of a vanishingly thin half-wave dipole in free space, in ohms."""
    sine, cosine = sici(2 * np.pi)
    return FREE_SPACE_OHMS / (4 * np.pi) * (np.euler_gamma + np.log(2 * np.pi) - cosine + 1j * sine)


def near_field(points, axis):
    """The exact field, (..., 3), of 1 ampere in a dipole at the origin: a wave from each tip."""
    along = points @ axis
    outward = points - along[..., None] * axis
    squared_radius = (outward**2).sum(axis=-1)
    # On the dipole's own axis there is no outward field.
    outward_over_radius = outward / np.maximum(squared_radius, 1e-12)[..., None]
    field = 0
    for tip in (-ARM, ARM):
        distance = np.sqrt(squared_radius + (along - tip) ** 2)
        wave = np.exp(-1j * K * distance) / distance
        field = field + wave[..., None] * ((along - tip)[..., None] * outward_over_radius - axis)
    return 1j * FREE_SPACE_OHMS / (4 * np.pi) * field


def mutual_impedances(centre, axis, other_centres, other_axes):
    """The volts that 1 ampere in one dipole induces in each of some others, left open."""
    nodes, weights = np.polynomial.legendre.leggauss(48)
    places = ARM * nodes
    points = (other_centres - centre)[:, None] + places[:, None] * other_axes[:, None]
    along_others = (near_field(points, axis) * other_axes[:, None]).sum(axis=-1)
    return -along_others @ (ARM * weights * np.cos(K * places))


@dataclass(frozen=True)
class Dipoles:
    """Rows and columns of dipoles in the y-z plane, facing +x.

    Ports are numbered down each column from the top, with the columns toward +y. With two slants
    each place has crossed dipoles, and the second slant's ports follow all of the first's.
    """

    rows: int
    columns: int
    spacing: tuple[float, float] = (0.6, 0.5)  # between rows, and between columns
    slants_deg: tuple[float, ...] = (0,)  # from upright, toward +y
    reflector: float | None = 0.25  # how far behind the dipoles it stands

    def __len__(self):
        return self.rows * self.columns * len(self.slants_deg)

    @property
    def lone(self):
        """One of the dipoles, with the reflector but with no neighbours."""
        return replace(self, rows=1, columns=1, slants_deg=self.slants_deg[:1])

    @cached_property
    def centres(self):
        """Each port's place, as (ports, 3)."""
        heights = self.spacing[0] * ((self.rows - 1) / 2 - np.arange(self.rows))
        sideways = self.spacing[1] * (np.arange(self.columns) - (self.columns - 1) / 2)
        return np.array([(0, y, z) for _ in self.slants_deg for y in sideways for z in heights])

    @cached_property
    def axes(self):
        """The unit vector along each dipole, as (ports, 3)."""
        slants = np.repeat(np.radians(self.slants_deg), self.rows * self.columns)
        return np.column_stack([np.zeros(len(self)), np.sin(slants), np.cos(slants)])

    @cached_property
    def impedances(self):
        """The matrix Z of the untuned dipoles, in ohms. An image carries the opposite current."""
        matrix = np.diag(np.full(len(self), self_impedance()))
        for port, (centre, axis) in enumerate(zip(self.centres, self.axes, strict=True)):
            others = np.arange(len(self)) != port
            matrix[others, port] = mutual_impedances(
                centre, axis, self.centres[others], self.axes[others]
            )
            if self.reflector:
                image = centre - (2 * self.reflector, 0, 0)
                matrix[:, port] -= mutual_impedances(image, axis, self.centres, self.axes)
        return matrix

    def currents(self, waves):
        """In each dipole, when every port is fed its wave at once, in root watts."""
        source = SOURCE_OHMS - 1j * self.lone.impedances[0, 0].imag
        volts = np.sqrt(8 * SOURCE_OHMS) * np.asarray(waves)
        return np.linalg.solve(self.impedances + source * np.eye(len(self)), volts)

    def accepted_watts(self, waves):
        """The power fed, less what comes back out of all the ports."""
        returned = waves - np.sqrt(SOURCE_OHMS / 2) * self.currents(waves)
        return np.linalg.norm(waves) ** 2 - np.linalg.norm(returned) ** 2

    def far_field(self, waves, theta_deg, phi_deg):
        """The field times the distance, in volts, as (..., 2) along theta and along phi."""
        theta, phi = np.broadcast_arrays(np.radians(theta_deg), np.radians(phi_deg))
        toward = _unit_vectors(theta, phi)
        along_theta = _unit_vectors(theta + np.pi / 2, phi)
        along_phi = np.cross(toward, along_theta)
        cosines = toward @ self.axes.T
        shapes = np.cos(np.pi / 2 * cosines) / np.maximum(1 - cosines**2, 1e-12)
        phases = np.exp(1j * K * (toward @ self.centres.T))
        total = (shapes * phases * self.currents(waves)) @ self.axes
        if self.reflector:
            forward = toward[..., :1].clip(0)  # nothing passes behind it
            total = total * (1 - np.exp(-2j * K * self.reflector * forward))
        parts = [(total * unit).sum(axis=-1) for unit in (along_theta, along_phi)]
        return -1j * FREE_SPACE_OHMS / (2 * np.pi) * np.stack(parts, axis=-1)

    def gain(self, waves, azimuth_deg, elevation_deg):
        """The linear realised gain of waves (streams, ports), whose streams' powers add."""
        theta_deg = 90 - np.asarray(elevation_deg)
        fields = np.array([self.far_field(stream, theta_deg, azimuth_deg) for stream in waves])
        watts_per_steradian = (np.abs(fields) ** 2).sum(axis=(0, -1)) / (2 * FREE_SPACE_OHMS)
        return 4 * np.pi * watts_per_steradian / np.linalg.norm(waves) ** 2

    def port_fields(self, theta_deg, phi_deg):
        """Each port's field as (ports, thetas, phis, 2), whose squares add to its realised gain."""
        thetas = np.asarray(theta_deg)[:, None]
        volts = np.array([self.far_field(alone, thetas, phi_deg) for alone in np.eye(len(self))])
        return volts * np.sqrt(2 * np.pi / FREE_SPACE_OHMS)

    def write_port(self, path, port, step_deg, frequency_ghz=3.5):
        """One port's far field as CST's text, with every other port ended in 50 ohms."""
        thetas, phis = np.arange(0, 181, step_deg), np.arange(0, 361, step_deg)
        phi, theta = (angles.ravel() for angles in np.meshgrid(phis, thetas, indexing="ij"))
        waves = np.sqrt(FFS_WATTS) * np.eye(len(self))[port]
        volts = self.far_field(waves, theta, phi).view(float).round(4) + 0.0  # with no -0
        header = FFS_HEADER.format(
            accepted=self.accepted_watts(waves),
            fed=FFS_WATTS,
            hertz=1e9 * frequency_ghz,
            phis=phis.size,
            thetas=thetas.size,
        )
        np.savetxt(path, np.column_stack([phi, theta, volts]), "%g", header=header, comments="")

    def write(self, folder, step_deg):
        """A file for each port, from port_1.ffs on, and lone.ffs for one dipole alone."""
        Path(folder).mkdir(parents=True, exist_ok=True)
        for port in range(len(self)):
            self.write_port(Path(folder, f"port_{port + 1}.ffs"), port, step_deg)
        self.lone.write_port(Path(folder, "lone.ffs"), 0, step_deg)


def _unit_vectors(theta, phi):
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)


EXAMPLE, EXAMPLE_STEP_DEG = Dipoles(3, 4), 7.5

if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: python scripts/coupled_dipoles.py FOLDER")
    EXAMPLE.write(sys.argv[1], EXAMPLE_STEP_DEG)
