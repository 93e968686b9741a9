"""Plain Monte Carlo: Alamouti, QPSK, Rayleigh fading, 16x16, one Eb/N0."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import torch
from measure import Row, agree, duel
from sionna.phy import channel, config, mapping

import omniprecode as op
from omniprecode.baseband.fading import rayleigh
from omniprecode.baseband.kernels import complex_normal, random_words
from omniprecode.baseband.model import Link
from omniprecode.baseband.modulation import MODULATIONS
from omniprecode.baseband.montecarlo import batch_size, count_errors
from omniprecode.baseband.theory import mean_ber
from omniprecode.core.seeds import seeded
from omniprecode.sionna import Precoder, SpaceTimeCombiner, SpaceTimeEncoder

WORK = "Monte Carlo, Alamouti QPSK, Rayleigh, 16x16"
WEIGHTS = op.golay_set("16x16").arrays
LINK = Link(op.space_time_code("alamouti"), MODULATIONS["qpsk"], rayleigh(WEIGHTS), ebno_db=6)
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
    """Sionna's source, mapper, fading, noise and hard demapper around the space-time code."""

    def __init__(self, antennas: int) -> None:
        self.precoder = Precoder(WEIGHTS) if antennas > 2 else None
        self.source, self.mapper = mapping.BinarySource(), mapping.Mapper("qam", 2)
        self.demapper = mapping.Demapper("maxlog", "qam", 2, hard_out=True)
        self.fading, self.noise = channel.GenerateFlatFadingChannel(antennas, 1), channel.AWGN()
        self.encoder, self.combiner = SpaceTimeEncoder("alamouti"), SpaceTimeCombiner("alamouti")

    @torch.no_grad()
    def error_rate(self, codewords: int, batch: int) -> float:
        errors, no = 0, LINK.noise_power
        for _ in range(codewords // batch):
            bits = self.source([batch, LINK.bits])
            sent, h = self.encoder(self.mapper(bits)), self.fading(batch)
            if self.precoder:
                y, h = h @ self.precoder(sent), h @ self.precoder.matrix
            else:
                h = h * 0.5**0.5
                y = h @ sent
            symbols, variances = self.combiner(self.noise(y, no), h[..., None], no)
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
    yield Row(WORK, beside, f"{share:.0%} of that rate", "70%", share >= 0.7, timed.memory_mb)
    for antennas, codewords, beside, target in (
        (2, 2**19, "Sionna on the two-stream channel", 8),
        (256, 2**15, "Sionna over all 256 antennas", 100),
    ):
        run = partial(SionnaLink(antennas).error_rate, codewords)
        batches = [codewords >> shift for shift in (1, 3, 5, 6, 7)]
        best = max(batches, key=lambda batch: duel(partial(run, batch), ours, 1).speedup)
        timed = duel(ours, partial(run, best))
        check(timed.answers[1], codewords, beside)
        per_bit = replace(timed, speedup=timed.speedup * CODEWORDS / codewords)
        yield per_bit.faster(WORK, beside, target)
    study = STUDY | {"ebno_db": 6, "precision": 0, "max_bits": 2**27}
    timed = duel(*(partial(op.run_study, study, workers=n) for n in (2, 1)), 5)
    agree(len({result.table["errors"][0] for result in timed.answers}) == 1, "two workers and one")
    yield replace(timed.faster("The same on two workers", "one worker", 1.7), memory_mb=())
