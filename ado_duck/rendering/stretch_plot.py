"""The picture of an evaluation. It needs the extra `plot`."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from ado_duck.errors import AdoError
from ado_duck.questions.answers.evaluation import Sample

_COLOURS = {"random": "#0072b2", "near": "#d55e00"}
_BINS = 12


def save_plot(samples: dict[str, Sample], info: dict[str, Any], path: str) -> None:
    """Draw how the samples' stretch is spread, and how it depends on the distance."""
    figure = Figure(figsize=(11, 4.4), layout="constrained")
    spread, by_distance = figure.subplots(1, 2)
    worst, pairs = 1.0, 1
    for name, sample in samples.items():
        connected, colour = sample.connected, _COLOURS[name]
        stretches = np.sort(connected.stretches[np.isfinite(connected.stretches)])
        worst, pairs = max(worst, stretches.max(initial=1)), len(connected.truth)
        label = f"{name} pairs: {np.mean(connected.stretches == 1):.1%} exact, mean {connected.stretches.mean():.4g}"
        values, firsts = np.unique(stretches, return_index=True)
        spread.plot(
            values,
            1 - firsts / pairs,
            drawstyle="steps-pre",
            marker="o",
            markevery=[-1],
            color=colour,
            label=label,
        )
        _draw_by_distance(by_distance, connected, name)

    margin = max(worst - 1, 0.1) / 30
    limits = 1 - margin, max(worst, 1.1) + margin
    spread.set(xlabel="stretch (answer / true distance)", ylabel="share of pairs with at least this stretch")
    spread.set(xlim=limits, yscale="log", ylim=(0.7 / pairs, 1.4))
    spread.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:g}%"))
    by_distance.set(xlabel="true distance", ylabel="stretch", ylim=limits)
    if by_distance.dataLim.x1 > 100 * by_distance.dataLim.x0 > 0:
        by_distance.set_xscale("log")
        by_distance.xaxis.set_major_formatter("{x:,.12g}")
    for axes in spread, by_distance:
        axes.grid(alpha=0.3)
        axes.legend(loc="upper right")
    promise = "no worst-case bound" if info["stretch"] is None else f"promised stretch {info['stretch']:g}"
    figure.suptitle(f"Oracle {info['name']}: method {info['method']}, {promise}; {pairs:,} pairs a sample")
    try:
        figure.savefig(path, dpi=120)
    except (OSError, ValueError) as error:
        raise AdoError(f"Cannot write the plot to {path}: {error}.") from None


def _draw_by_distance(axes: Any, sample: Sample, name: str) -> None:
    """Draw a dot for each pair, and the mean in bins of about equally many."""
    truth, stretches = (column[np.isfinite(sample.stretches)] for column in (sample.truth, sample.stretches))
    if not len(truth):
        return
    axes.plot(truth, stretches, ".", color=_COLOURS[name], alpha=0.15, markersize=3, rasterized=True)
    _, bins = np.unique(
        np.searchsorted(np.quantile(truth, np.arange(1, _BINS) / _BINS), truth), return_inverse=True
    )
    middles, means = (np.bincount(bins, column) / np.bincount(bins) for column in (truth, stretches))
    axes.plot(
        middles,
        means,
        "o-",
        color=_COLOURS[name],
        markeredgecolor="white",
        label=f"{name} pairs: mean",
        zorder=3,
    )
