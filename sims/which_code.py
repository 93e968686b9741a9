"""Pair or quad, and which code? One ber study, as it is written and in Rayleigh fading."""

from launch import launch
from matplotlib import pyplot as plt

import omniprecode as op


def main():
    written, out = launch("ber", "which_code.yaml", __doc__)
    fading = op.run_study(op.load_config(written.config, ["channel=rayleigh"]), out / "rayleigh")

    channel = written.config["channel"]
    is_direct = channel["kind"] in ("los", "sector") and "k_factor_db" not in channel
    results = {"Line of sight" if is_direct else "As written": written, "Rayleigh fading": fading}
    figure, axes = plt.subplots(1, 2, figsize=(9, 4.6), sharey=True, layout="constrained")
    for ax, (title, result) in zip(axes, results.items(), strict=True):
        print(f"{title}: {result.verdict}")
        op.plots.error_rates(result, legend=False, ax=ax).set(title=title, ylim=(1e-6, 0.3))
        ax.label_outer()
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    figure.savefig(out / "both_channels.png", dpi=150)


if __name__ == "__main__":
    main()
