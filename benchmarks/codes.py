"""Monte Carlo with the quasi-orthogonal code: QPSK, Rayleigh fading, a matched 16x16 quad."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import monte_carlo
import torch
from measure import Row, agree, duel
from monte_carlo import SIONNA
from sionna.phy import channel, config, mapping, mimo

import omniprecode as op
from omniprecode.baseband.montecarlo import count_errors
from omniprecode.channels.fading import rayleigh
from omniprecode.core.randomness import seeded

WORK = "Monte Carlo, quasi-orthogonal QPSK, Rayleigh, 16x16"
LINK = replace(
    monte_carlo.LINK,
    code=op.space_time_code("quasi-orthogonal"),
    channel=rayleigh(op.golay_set("16x16", matched=True).arrays),
)
CODEWORDS = monte_carlo.CODEWORDS // 2  # as many bits as Alamouti's
SIONNA_CODEWORDS = 2**15


def ours() -> float:
    return count_errors(LINK, CODEWORDS, seeded(1))[1] / (CODEWORDS * LINK.bits)


@torch.no_grad()
def sionnas(batch: int) -> float:
    """Its detector needs y = H s, which holds once slots 2 and 3 are conjugated."""
    source, mapper, noise = mapping.BinarySource(), mapping.Mapper("qam", 2), channel.AWGN()
    fading = channel.GenerateFlatFadingChannel(4, 1)
    detector = mimo.MaximumLikelihoodDetector("bit", "maxlog", 4, "qam", 2, hard_out=True)
    turns = torch.tensor([1, 1, 1j**0.5, 1j**0.5])
    covariance, errors = LINK.noise_power * torch.eye(4, dtype=torch.complex64), 0
    for _ in range(SIONNA_CODEWORDS // batch):
        bits, h = source([batch, LINK.bits]), fading(batch)[:, 0] / 2
        (a, b, c, d), (a_, b_, c_, d_) = h.unbind(-1), h.conj().unbind(-1)
        rows = [a, b, c, d, b_, -a_, d_, -c_, c_, d_, -a_, -b_, d, -c, -b, a]
        matrix = torch.stack(rows, -1).unflatten(-1, (4, 4)) * turns
        y = noise((matrix @ mapper(bits)[..., None])[..., 0], LINK.noise_power)
        errors += int((detector(y, matrix, covariance).flatten(1) != bits).sum())
    return errors / (SIONNA_CODEWORDS * LINK.bits)


def rows() -> Iterator[Row]:
    torch.set_num_threads(1)
    config.seed = 1
    ours()  # so that loading Numba does not count as memory
    yield duel(ours, monte_carlo.ours, 21).slower(WORK, "Alamouti, for each bit")
    batches = [2**power for power in (7, 8, 9, 10, 12)]
    best = min(batches, key=lambda batch: duel(ours, partial(sionnas, batch), 1).speedup)
    timed = duel(ours, partial(sionnas, best))
    rate, theirs = timed.answers
    # Five standard errors, even if all of a codeword's bits went wrong together.
    agree(abs(rate - theirs) < 5 * (rate / SIONNA_CODEWORDS) ** 0.5, f"{rate} and {theirs}")
    per_bit = replace(timed, speedup=timed.speedup * CODEWORDS / SIONNA_CODEWORDS)
    yield per_bit.faster(WORK, f"{SIONNA}'s maximum-likelihood detector on the four streams")
