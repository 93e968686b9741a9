"""Plain Monte Carlo: Alamouti, QPSK, Rayleigh fading, 16x16, one Eb/N0."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from importlib.metadata import version

import numpy as np
import torch
from measure import Row, agree, duel
from sionna.phy import channel, config, mapping

import omniprecode as op
from omniprecode.baseband.kernels import complex_normal, random_words
from omniprecode.baseband.link import Link
from omniprecode.baseband.montecarlo import batch_size, count_errors
from omniprecode.baseband.theory import mean_ber
from omniprecode.channels.fading import rayleigh
from omniprecode.core.modulation import MODULATIONS
from omniprecode.core.randomness import seeded

WORK = "Monte Carlo, Alamouti QPSK, Rayleigh, 16x16"
WEIGHTS = op.golay_set("16x16").arrays
LINK = Link(op.space_time_code("alamouti"), MODULATIONS["qpsk"], rayleigh(WEIGHTS), ebno_db=6)
SIONNA = f"Sionna {version('sionna')}"
CODEWORDS = 2**20
STUDY = {"study": "ber", "sizes": "16x16", "precoders": "golay", "channel": "rayleigh"}


def ours() -> float:
    return count_errors(LINK, CODEWORDS, seeded(1))[1] / (CODEWORDS * LINK.bits)


def draws_alone() -> None:
    rng, batch = seeded(1), batch_size(LINK)
    for _ in range(CODEWORDS // batch):
        random_words(rng, 2, 2, 1, batch, 2)
        complex_normal(rng, 2, batch)
        complex_normal(rng, 2, batch)


class SionnaLink:
    """Sionna's source, mapper, fading, noise and hard demapper, around Alamouti in plain torch."""

    def __init__(self, antennas: int) -> None:
        matrix = np.reshape(WEIGHTS, (2, -1)).T if antennas > 2 else np.eye(2)
        self.matrix = torch.tensor(matrix / np.linalg.norm(matrix), dtype=torch.complex64)
        self.source, self.mapper = mapping.BinarySource(), mapping.Mapper("qam", 2)
        self.demapper = mapping.Demapper("maxlog", "qam", 2, hard_out=True)
        self.fading, self.noise = channel.GenerateFlatFadingChannel(antennas, 1), channel.AWGN()

    @torch.no_grad()
    def error_rate(self, codewords: int, batch: int) -> float:
        errors, no = 0, LINK.noise_power
        for _ in range(codewords // batch):
            bits = self.source([batch, LINK.bits])
            (a, b), antennas = self.mapper(bits).unbind(-1), self.fading(batch)
            sent = torch.stack([a, -b.conj(), b, a.conj()], -1).unflatten(-1, (2, 2))
            y0, y1 = self.noise(antennas @ (self.matrix @ sent), no)[:, 0].unbind(-1)
            h0, h1 = (antennas @ self.matrix)[:, 0].unbind(-1)
            gain = (h0.abs().square() + h1.abs().square())[:, None]
            matched = [h0.conj() * y0 + h1 * y1.conj(), h1.conj() * y0 - h0 * y1.conj()]
            symbols, variances = torch.stack(matched, -1) / gain, no / gain
            errors += int((self.demapper(symbols, variances) != bits).sum())
        return errors / (codewords * LINK.bits)


def check(rate: float, codewords: int, who: str) -> None:
    """Five standard errors, even if all of a codeword's bits went wrong together."""
    theory = mean_ber(LINK)
    agree(abs(rate - theory) < 5 * (theory / codewords) ** 0.5, f"{who} {rate}, theory {theory}")


def rows() -> Iterator[Row]:
    torch.set_num_threads(1)
    config.seed = 1
    ours()  # so that loading Numba does not count as memory
    timed = duel(ours, draws_alone, 41)
    check(timed.answers[0], CODEWORDS, "ours")
    share = timed.speedup
    beside = "drawing its random numbers alone"
    yield Row(WORK, beside, f"{share:.0%} of that rate", timed.memory_mb)
    for antennas, codewords, beside in (
        (2, 2**19, f"{SIONNA} on the two-stream channel"),
        (256, 2**15, f"{SIONNA} over all 256 antennas"),
    ):
        run = partial(SionnaLink(antennas).error_rate, codewords)
        batches = [codewords >> shift for shift in (1, 3, 5, 6, 7)]
        best = max(batches, key=lambda batch: duel(partial(run, batch), ours, 1).speedup)
        timed = duel(ours, partial(run, best))
        check(timed.answers[1], codewords, beside)
        per_bit = replace(timed, speedup=timed.speedup * CODEWORDS / codewords)
        yield per_bit.faster(WORK, beside)
    study = STUDY | {"ebno_db": 6, "precision": 0, "max_bits": 2**27}
    timed = duel(*(partial(op.run_study, study, workers=n) for n in (2, 1)), 5)
    agree(len({result.table["errors"][0] for result in timed.answers}) == 1, "two workers and one")
    yield replace(timed.faster("The same on two workers", "one worker"), memory_mb=())
