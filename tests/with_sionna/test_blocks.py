import numpy as np
import pytest
import torch
from codes import CODES
from oracles import random_weights
from sionna.phy import Block

import omniprecode as op
from omniprecode.sionna import Precoder, SpaceTimeCombiner, SpaceTimeEncoder

DOUBLE = {"precision": "double"}


def tensor(*shape, seed=0, real=False):
    values = random_weights(*shape, seed=seed)
    return torch.tensor(values.real + 0j if real else values)


@pytest.mark.parametrize("code", CODES.values(), ids=list(CODES))
def test_the_blocks_equal_the_numpy_code(code):
    symbols = tensor(3, 2, 5 * code.symbols, real=code.real_only)
    words = symbols.numpy().reshape(3, 2, 5, -1)
    weights = random_weights(code.streams, 6, 10)
    sent = Precoder(weights, **DOUBLE)(SpaceTimeEncoder(code.name, **DOUBLE)(symbols))
    expected = code.antenna_signals(words, weights).reshape(3, 2, -1, 6, 10)
    np.testing.assert_allclose(
        sent, expected.transpose(0, 1, 4, 3, 2).reshape(sent.shape), atol=1e-12
    )

    y, h = tensor(3, 2, code.slots, seed=1), tensor(3, 2, code.streams, seed=2)
    estimates, _ = SpaceTimeCombiner(code, **DOUBLE)(y, h[..., None], 1.0)
    np.testing.assert_allclose(estimates, code.combine(y.numpy(), h.numpy()), atol=1e-12)


@pytest.mark.parametrize("name", ["alamouti", "rate-3/4", "rate-1/2"])
def test_the_combiners_variance_is_that_of_its_noise(name):
    code, draws = CODES[name], 20_000
    no = torch.tensor([[0.5], [2.0]], dtype=torch.float64)
    noise = tensor(draws, 2, code.slots) * (no / 2).sqrt()
    errors, variance = SpaceTimeCombiner(name, **DOUBLE)(
        noise, tensor(2, code.streams, 1, seed=1), no
    )
    np.testing.assert_allclose(errors.abs().square().mean(0), variance[0], rtol=4 / draws**0.5)


def test_gradients_reach_symbols_channel_and_weights():
    precoder = Precoder(op.golay_set("2x2").arrays, **DOUBLE)
    encoder, combiner = (
        SpaceTimeEncoder("alamouti", **DOUBLE),
        SpaceTimeCombiner("alamouti", **DOUBLE),
    )

    def link(symbols, h, matrix):
        precoder.matrix = matrix
        return combiner(h @ precoder(encoder(symbols)) + 0.1, (h @ matrix)[..., None], 0.1)

    inputs = tensor(4), tensor(1, 4, seed=1), precoder.matrix.clone()
    assert torch.autograd.gradcheck(link, [x.requires_grad_() for x in inputs])


def test_the_blocks_follow_their_inputs_device():
    blocks = (
        SpaceTimeEncoder("alamouti"),
        Precoder(np.ones((2, 2, 2))),
        SpaceTimeCombiner("alamouti"),
    )
    streams = blocks[0](torch.empty(3, 8, device="meta"))
    outputs = blocks[1](streams), *blocks[2](streams[:, :1], streams[:, None], 1.0)
    assert all(isinstance(block, Block) for block in blocks)
    assert {output.device.type for output in outputs} == {"meta"}
