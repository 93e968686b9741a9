"""Theorem IV.3 on your own seeds: a binary pair glues two other pairs into a matrix pair."""

import numpy as np
from launch import run_example
from matplotlib import pyplot as plt

import omniprecode as op


def main(binary, first, second, out):
    binary, first, second = (np.array(pair, complex) for pair in (binary, first, second))
    # Every input needs the axes of the result: (streams, rows, columns).
    pair = op.golay.glue_pairs(binary[:, None, :], first[:, :, None], second[:, :, None])
    print(pair.recipe)
    print(f"Complementary: {op.verify(pair).complementary}")
    print(f"Saved {op.save_weights(out / 'pair.mat', pair)}")

    # Each matrix has sidelobes, and the other's cancel them.
    rows, columns = pair.shape[1:]
    lags = 0.5 - columns, columns - 0.5, rows - 0.5, 0.5 - rows
    panels = {"First matrix": pair[:1], "Second matrix": pair[1:], "Their sum": pair}
    figure, axes = plt.subplots(1, 3, figsize=(10, 3), sharey=True, layout="constrained")
    for ax, (title, streams) in zip(axes, panels.items(), strict=True):
        image = ax.imshow(abs(op.autocorrelation(streams)), extent=lags, vmax=rows * columns / 2)
        ax.set(title=title, xlabel="Column lag")
    axes[0].set_ylabel("Row lag")
    figure.colorbar(image, label="Autocorrelation magnitude", extend="max")
    figure.savefig(out / "autocorrelation.png")


if __name__ == "__main__":
    run_example(main)
