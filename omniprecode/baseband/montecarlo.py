"""Two estimators of the bit error rate.

Each returns (trials, sum of errors, sum of squared errors) over independent trials. Arrays keep
the trials on their last axis and are small enough to stay in cache.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from ..channels.fading import EffectiveChannel
from ..core.errors import InputError
from ..core.types import Array
from ..stbc import detectors
from ..stbc.code import check_orthogonal, structure_of
from .intervals import Estimate, averaged_rate, bounded_rate, counted_rate, moments_of
from .link import Link
from .theory import awgn_ber, boundaries

_BATCH_SAMPLES = 2**16  # fewer would fit a smaller cache, and more would take fewer calls
_LONG_SWEEP = 16  # with more beams, a combined sweep is simulated as one branch


def samples_per_trial(link: Link) -> int:
    """Received data samples in a trial: a measure of its cost."""
    if _is_one_branch(link):
        return 4 + len(link.reception.equal_modes())
    tried = (
        detectors.search_size(structure_of(link.code), link.modulation) if _searches(link) else 0
    )
    return link.codewords * (link.code.slots * link.receive_antennas + tried // 4)


def _searches(link: Link) -> bool:
    return link.detector == detectors.ML and not link.code.is_orthogonal


def _is_one_branch(link: Link) -> bool:
    """Whether the link is a long sweep whose beams are all combined on a known channel.

    That is the same as one branch with the sum of the beams' powers, which is quicker to simulate.
    """
    is_long = link.code.name == "repeat" and link.code.streams > _LONG_SWEEP
    is_gaussian = isinstance(link.channel, EffectiveChannel)
    return is_long and is_gaussian and not (link.pilots or link.reception.takes_best)


def batch_size(link: Link) -> int:
    """Trials simulated at once."""
    return max(_BATCH_SAMPLES // samples_per_trial(link), 1 + 256 // link.codewords)


def count_errors(link: Link, trials: int, rng: np.random.Generator) -> Array:
    """Send random bits through the link and count the wrong ones."""
    errors = _one_branch_errors if _is_one_branch(link) else _codeword_errors
    return _in_batches(lambda batch: errors(link, batch, rng), trials, batch_size(link))


def _one_branch_errors(link: Link, trials: int, rng: np.random.Generator) -> Array:
    """Each trial's wrong bits, where a trial is one symbol in noise at the combined SNR."""
    modulation = link.modulation
    sent = rng.integers(modulation.levels, size=(trials, modulation.words), dtype=np.uint8)
    snr = (link.symbol_snr * link.reception.draw_sums(rng, trials)).clip(1e-20)
    noise = rng.standard_normal((trials, 2)).view(complex)[:, 0] / np.sqrt(2 * snr)
    decided = modulation.to_words(modulation.from_words(sent) + noise)
    return np.bitwise_count(sent ^ decided).sum(axis=1)


def _codeword_errors(link: Link, trials: int, rng: np.random.Generator) -> Array:
    """Each trial's wrong bits, after the code, the channel, the noise and the detector."""
    # Deferred, since Numba is slow to load.
    from .kernels import complex_normal, random_words, send_and_combine

    code, modulation, antennas = link.code, link.modulation, link.receive_antennas
    sent = random_words(
        rng, modulation.levels, code.symbols, link.codewords, trials, modulation.words
    )
    scatter = complex_normal(rng, link.channel.variances.size, antennas, trials)
    known = channel = link.channel.realise(rng, scatter)
    noise = complex_normal(rng, code.slots, antennas, link.codewords, trials)
    sigma = math.sqrt(link.noise_power / 2)
    if link.pilots:
        # A stream is sounded alone, at all the power; least squares averages its pilot slots.
        known = channel + sigma / math.sqrt(link.pilot_slots) * complex_normal(rng, *channel.shape)
    if link.reception.takes_best:  # the combiner is told that the other beams are silent
        best = (np.abs(known) ** 2).sum(axis=1).argmax(axis=0)
        known = np.where(np.arange(code.streams)[:, None, None] == best, known, 0)
    estimates = send_and_combine(code, modulation.from_words(sent), channel, known, noise, sigma)
    if not code.is_orthogonal:
        estimates = _detected(link, estimates, known)
    # The view joins the bytes of a symbol's words into one integer, to count their bits at once.
    wrong = np.bitwise_count((sent ^ modulation.to_words(estimates)).view(f"u{modulation.words}"))
    return wrong.reshape(-1, trials).sum(axis=0, dtype=np.min_scalar_type(link.bits))


def _detected(link: Link, matched: Array, known: Array) -> Array:
    """The detector's estimates, from the kernel's outputs of (symbols, codewords, trials)."""
    structure = structure_of(link.code)
    energies = (known.real**2 + known.imag**2).sum(axis=(0, 1)).clip(1e-30)
    # The kernel has divided by the channel's energy. A frame's codewords share one channel.
    grams = structure.grams(known * (1 / np.sqrt(energies)))
    if link.codewords > 1:
        grams = [np.tile(gram, link.codewords) for gram in grams]
    parts = detectors.as_parts(structure, matched)
    if link.detector == detectors.ML:
        parts = detectors.most_likely(structure, link.modulation, parts, grams)
    else:  # the error of each stream's estimate counts as more noise
        noise = link.noise_power * (1 + 1 / link.pilots.repeats if link.pilots else 1)
        on_outputs = np.tile(noise / 2 * link.code.rate / energies.astype(float), link.codewords)
        parts = detectors.least_mean_square(structure, parts, grams, on_outputs)
    return detectors.as_symbols(structure, parts).reshape(matched.shape)


def sample_fades(link: Link, trials: int, rng: np.random.Generator) -> Array:
    """Average the exact conditional error rate over channels drawn to favour deep fades.

    The channel's density is tilted by exp(-t ||h||^2), the rate at which errors die away, and
    each draw is weighted back by the likelihood ratio. That is unbiased, and its relative
    variance stays small however rare the errors. It needs perfect channel knowledge.
    """
    channel, antennas = link.reception.gaussian, link.receive_antennas
    if link.reception.takes_best:  # so there is no scatter, and each user hears one beam
        channel = replace(
            channel, means=np.abs(channel.means).max(axis=1, keepdims=True), modes=np.zeros((1, 0))
        )
    tilt = boundaries(link.modulation)[0].a * link.symbol_snr
    log_mgf = channel.log_mgf(np.array([tilt]), antennas)[:, 0]
    log_mean = special.logsumexp(log_mgf) - math.log(log_mgf.size)
    # The tilt favours the weak users, and shrinks the mean and the variance along each mode.
    user_chances = special.softmax(log_mgf)
    along, outside = channel.split_means
    shrink = 1 / (1 + tilt * channel.variances)
    deviation = np.sqrt(channel.variances * shrink / 2)

    def expected_errors(batch: int) -> Array:
        users = rng.choice(user_chances.size, batch, p=user_chances)
        scatter = rng.standard_normal((antennas, batch, shrink.size, 2)).view(complex)[..., 0]
        modes = along[users] * shrink + deviation * scatter
        power = antennas * outside[users] + (np.abs(modes) ** 2).sum(axis=(0, 2))
        # The cap prevents overflow. Where it acts, the conditional rate is already zero.
        likelihood_ratio = np.exp(np.minimum(log_mean + tilt * power, 700))
        return link.bits * awgn_ber(link.modulation, link.symbol_snr * power) * likelihood_ratio

    return _in_batches(expected_errors, trials, batch_size(link))


def _in_batches(errors_of: Callable[[int], Array], trials: int, batch: int) -> Array:
    """The moments of many trials. ``errors_of`` runs a number of them, and gives their errors."""
    # Once glibc has freed one large block, it keeps freed memory for the next batch. Otherwise it
    # returns every temporary to the system, and page faults take a third of the time.
    np.empty(2**24, np.uint8)
    sizes = (min(batch, trials - start) for start in range(0, trials, batch))
    return sum((moments_of(errors_of(size)) for size in sizes), np.zeros(3))


def check_estimator(name: str, link: Link) -> None:
    """Refuse importance sampling where its weights would be wrong, and too long a search."""
    if name != "plain":
        check_orthogonal(link.code, "importance sampling rests on that theory, so use plain")
    if _searches(link):
        detectors.check_search(structure_of(link.code), link.modulation)
    if name != "plain" and link.pilots:
        raise InputError("importance sampling needs a known channel: remove pilots, or use plain")
    if name != "plain" and not isinstance(link.channel, EffectiveChannel):
        raise InputError("importance sampling needs one of the built-in channels: use plain")
    if name != "plain" and not link.reception.is_exact:
        raise InputError("importance sampling cannot take the best of fading beams: use plain")


class Estimator(NamedTuple):
    """How trials are run, how their moments give a rate, and the fewest that its interval needs."""

    simulate: Callable[[Link, int, np.random.Generator], Array]
    estimate: Callable[[Link, Sequence[float]], Estimate]
    fewest_trials: int


def _plain_estimate(link: Link, moments: Sequence[float]) -> Estimate:
    """Where the channel varies, errors come in bursts, and need a more cautious interval."""
    return (counted_rate if link.is_steady else bounded_rate)(moments, link.bits)


ESTIMATORS = {
    "plain": Estimator(count_errors, _plain_estimate, fewest_trials=1),
    "importance": Estimator(
        sample_fades, lambda link, moments: averaged_rate(moments, link.bits), fewest_trials=1000
    ),
}
