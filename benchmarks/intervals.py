"""How often the link study's 95% intervals hold the exact rate: python benchmarks/intervals.py"""

import numpy as np
from scipy import integrate, special, stats

import omniprecode as op

SEEDS = 300
STUDY = {"study": "link", "sizes": "2x2", "precoders": "golay", "channel": "rayleigh"}
STUDY |= {"receiver": "single", "coding": "none", "drops": 0}
# Resource blocks, max_blocks and Eb/N0.
CASES = [(275, 1, 8), (106, 1000, 8), (24, 2000, 8), (24, 2000, 18), (4, 1000, 18), (4, 10**5, 8)]


def exact(ebno_db: float, bits: int) -> float:
    """The chance of an error among some QPSK bits that share two Rayleigh branches."""

    def wrong(power: float) -> float:
        bit = special.erfc(np.sqrt(power * 10 ** (ebno_db / 10))) / 2
        return (1 - (1 - bit) ** bits) * stats.gamma.pdf(power, 2, scale=0.5)

    return integrate.quad(wrong, 0, 20, points=[0.01, 0.1, 1])[0]


if __name__ == "__main__":
    print("| Resource blocks | `max_blocks` | Eb/N0 | Trials | `bler` held | `ber` held |")
    print("|---|---|---|---|---|---|")
    for width, budget, ebno_db in CASES:
        keys = STUDY | {"ofdm": {"resource_blocks": width}, "max_blocks": budget}
        keys["ebno_db"] = ebno_db
        tables = [op.run_study(keys | {"seed": s}, workers=1).table for s in range(SEEDS)]
        held = (
            np.mean([table[f"{name}_low"] <= rate <= table[f"{name}_high"] for table in tables])
            for name, rate in (("bler", exact(ebno_db, 128)), ("ber", exact(ebno_db, 1)))
        )
        trials = np.median([table["trials"] for table in tables])
        shares = " | ".join(f"{share:.1%}" for share in held)
        print(f"| {width} | {budget} | {ebno_db} dB | {trials:g} | {shares} |", flush=True)
