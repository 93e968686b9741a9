"""A design for a cell's users: beside Adam in torch, and on ten times the users."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import torch
from measure import Row, agree, duel

import omniprecode as op
from omniprecode.antenna.response import response_of

ARRAY = op.URA(16, 16, element="tr38901")
MUNICH = op.load_users(Path(__file__).parents[1] / "configs/munich_rays.npz")[::2]
SAME_DB = 0.02  # Adam stops this near to our value, which is what the seed moves that by
STEPS, RATES = (400, 800, 1600, 3200), (0.05, 0.1, 0.2)


class Adam:
    """The same cost for a uniform pair, by the rays' fields. Its rate falls along a cosine."""

    def __init__(self) -> None:
        ports, (azimuths, elevations, powers) = np.eye(256).reshape(-1, 16, 16), MUNICH.rays
        self.level = np.median(MUNICH.path_gains)
        fields = 16 * op.stream_fields(ARRAY, ports, azimuths[powers > 0], elevations[powers > 0])
        fields *= np.sqrt(powers[powers > 0] / self.level)
        radiation = response_of(ARRAY).radiation.times(ports).reshape(256, 256)
        self.fields, self.radiation = (torch.tensor(x).cfloat() for x in (fields, radiation))
        self.owners = torch.tensor(np.nonzero(powers)[0])

    def reach(self, target_db: float, steps: int, rate: float) -> float:
        """The value in dB, once it is the target's or the steps are spent."""
        torch.manual_seed(1)
        phases = (2 * np.pi * torch.rand(2, 256)).requires_grad_()
        adam = torch.optim.Adam([phases], rate)
        schedule = torch.optim.lr_scheduler.CosineAnnealingLR(adam, steps)
        for _ in range(steps):
            weights = torch.polar(torch.full_like(phases, 512**-0.5), phases)
            fields = weights @ self.fields
            by_ray = (fields.real**2 + fields.imag**2).sum(0)
            logs = torch.zeros(len(MUNICH)).index_add(0, self.owners, by_ray).log()
            radiated = (weights @ self.radiation * weights.conj()).sum().real
            weakest = logs.topk(len(MUNICH) // 5, largest=False).values.mean()
            cost = radiated.log().clamp(min=0) - weakest
            if (value_db := 10 * np.log10(self.level * np.exp(-cost.item()))) >= target_db:
                break
            adam.zero_grad()
            cost.backward()
            adam.step()
            schedule.step()
        return value_db


def many_users(count: int) -> op.Users:
    """Each has a cluster of 25 rays, somewhere in a sector."""
    rng, shape = np.random.default_rng(1), (count, 25)
    azimuths = rng.normal(rng.uniform(-60, 60, (count, 1)), 10, shape)
    elevations = rng.normal(rng.uniform(-25, -3, (count, 1)), 2, shape)
    powers = 10 ** rng.normal(-10, 1, (count, 1)) * rng.exponential(size=shape)
    return op.Users.from_rays(azimuths, elevations, powers)


def rows() -> Iterator[Row]:
    logging.disable()
    torch.set_num_threads(1)
    ours, adam = partial(op.design, ARRAY, users=MUNICH, feed="uniform"), Adam()
    target_db = ours().min_gain_db - SAME_DB
    # Adam gets the shortest schedule with which any of its rates reaches our value.
    runs = (partial(adam.reach, target_db, *each) for each in product(STEPS, RATES))
    peer = next((run for run in runs if run() >= target_db), None)
    agree(peer, "Adam never reached our value")
    work = f"A 16x16 pair for {len(MUNICH)} users, with its bound"
    yield duel(ours, peer, 5).faster(work, f"Adam in torch {torch.__version__}, with no bound")

    designs = (partial(op.design, ARRAY, users=many_users(count)) for count in (10**5, 10**4))
    timed = duel(*designs, 1)
    agree(all(design.finished for design in timed.answers), "a design ran out of time")
    row = timed.slower("A 16x16 pair for 100,000 users of 25 rays", "10,000 users")
    yield replace(row, result=f"{row.result}, {np.divide(*row.memory_mb):.1f}x the memory")
