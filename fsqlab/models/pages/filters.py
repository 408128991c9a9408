"""How is one tone isolated?"""

from typing import Any

import numpy as np
import pandas as pd
import param

from fsqlab.models.base import Outcome, PageModel, Try
from fsqlab.models.figures import Figure, decibels, readable, series, tidy
from fsqlab.models.parts.hashing import HashedScene
from fsqlab.models.scene import MAX_SCENE_TONES
from fsqlab.models.settings import LogNumber
from fsqlab.recovery.filter_properties import g_properties, h_properties
from fsqlab.recovery.filters import GFilter, HFilter, paper_constants
from fsqlab.support.properties import Property

_FLOOR_DB = -160.0
_POINTS = 801
_EPS = 0.1


class FiltersModel(PageModel):
    """The window H, the bin filter G, and one round of hashing and locating.

    Examples
    --------
    >>> FiltersModel(power=2).run().numbers["holding"] < FiltersModel().run().numbers["holding"]
    True
    """

    sharpness = param.Integer(60, bounds=(6, 200), label="Sharpness of H, s₁", doc="An edge is 2/s₁ wide.")
    power = param.Integer(6, bounds=(2, 16), step=2, label="Power of the sinc, ℓ", doc="Even; of H and G.")
    n_bins = param.Integer(16, bounds=(2, 64), label="Bins, B", doc="The bands that G tells apart.")
    transition = param.Number(0.5, bounds=(0.1, 0.9), step=0.05, label="Slope of G, α", doc="A bin's share.")
    extent = param.Number(0.98, bounds=(0.5, 0.99), step=0.01, label="Extent of H, s₃", doc="What it keeps.")
    delta = LogNumber(1e-3, bounds=(1e-9, 0.1), label="Ripple allowed, δ", doc="What the checks allow.")
    bin_filter: Any = param.Selector(objects=["short", "paper"], label="Filter that hashes")
    follow = param.Integer(1, bounds=(1, MAX_SCENE_TONES), label="Tone to locate (1 is the strongest)")
    ratio = param.Number(3.0, bounds=(2, 12), step=0.5, label="Each shift over the last")

    tries = (
        Try(
            "A low power leaks",
            "With ℓ = 2 both filters are shorter or narrower, but the side lobes of G rise over the dashed "
            "limit and the checks fail. Each step of ℓ buys about 27 dB.",
            {"power": 2},
        ),
        Try(
            "Too few bins",
            "Scroll to the bins: four tones in two bins must collide. The locator then reads a mixture, "
            "which is why recovery takes about five bins for each tone and hashes again.",
            {"scene.preset": "huge band", "n_bins": 2, "follow": 4},
        ),
        Try(
            "A signal that hides at the ends",
            "A cancelling pair keeps its energy near the ends, just where a blunt H cuts. Check H VI fails, "
            "and this is why the paper wants s₁ to grow like k⁴/ε.",
            {"scene.preset": "cancelling pair", "sharpness": 16},
        ),
    )

    def compute(self) -> Outcome:
        scene = self.scene
        truth, _, x = scene.signals()
        k = len(truth)
        h = HFilter(self.sharpness, self.extent, self.power)
        g = GFilter(self.n_bins, self.transition, self.power)
        of_h = h_properties(h, truth, duration=scene.duration, eps=_EPS, delta=self.delta)
        of_g = g_properties(g, k=k, delta=self.delta)
        checks = {check.name: check for check in of_h + of_g}
        hashed = HashedScene(scene, truth, x, self.n_bins, self.bin_filter, self.ratio)
        code = scene.code(
            "from fsqlab.recovery.filter_properties import g_properties, h_properties",
            "from fsqlab.recovery.filters import GFilter, HFilter",
            "from fsqlab.recovery.interpolation.hashing import draw_hashing, hash_to_bins",
            "from fsqlab.recovery.interpolation.location import draw_shifts, locate",
        ) + (
            f"\nH = HFilter({self.sharpness}, {self.extent}, {self.power})\n"
            f"G = GFilter({self.n_bins}, {self.transition}, {self.power})\n"
            f"checks = h_properties(H, truth, duration=T, delta={self.delta})\n"
            f"checks += g_properties(G, k={k}, delta={self.delta})\n"
            "holding = sum(check.holds for check in checks)\n\n"
        )
        followed = np.argsort(-np.abs(truth.amplitudes), kind="stable")[min(self.follow, k) - 1]
        locator, estimate = hashed.locator(followed)
        return Outcome(
            figures={
                "h-time": _h_in_time(h, checks),
                "h-frequency": _h_in_frequency(h, checks),
                "g-time": _g_in_time(g),
                "g-frequency": _g_in_frequency(g, checks),
                "checks": _checks(list(checks.values())),
                "bins": hashed.bins(),
                "locator": locator,
                "constants": self._constants(k, h, hashed.n_bands),
            },
            code=code + hashed.code(followed),
            numbers={"holding": sum(check.holds for check in checks.values()), "estimate": estimate},
            sounds={
                "truth": truth,
                "with noise": x,
                "through H": lambda t: x(t) * h(t / scene.duration - 0.5),
            },
        )

    def _constants(self, k: int, h: HFilter, n_bands: int) -> Figure:
        paper = paper_constants(k, eps=_EPS, delta=self.delta)
        rows = [
            ("sharpness of H, s₁", h.sharpness, paper["sharpness"]),
            ("power of H, ℓ", h.power, paper["power"]),
            ("bandwidth of H, in cycles over T", h.bandwidth, paper["bandwidth"]),
            ("bins, B", n_bands, paper["bins"]),
        ]
        caption = (
            f"This is for k = {k}, ε = {_EPS} and δ = {readable(self.delta)}, "
            "with hidden constants taken as 1. The paper would then fit each cluster "
            f"with a polynomial of degree {readable(paper['degree'], 1)}."
        )
        return Figure(pd.DataFrame(rows, columns=["constant", "used here", "the paper demands"]), caption)


def _verdict(*checks: Property) -> str:
    failing = [check.name for check in checks if not check.holds]
    if failing:
        return f"✗\N{NO-BREAK SPACE}{' and '.join(failing)} fail{'s' * (len(failing) == 1)}."
    names = checks[0].name if len(checks) == 1 else ", ".join(check.name for check in checks)
    return f"✓\N{NO-BREAK SPACE}{names} hold{'s' * (len(checks) == 1)}."


def _h_in_time(h: HFilter, checks: dict[str, Property]) -> Figure:
    t = np.linspace(-0.6, 0.6, _POINTS)
    table = tidy(
        series("H", time=t + 0.5, gain=h(t)),
        series("promised near 1", time=0.5 - h.flat_edge, x_end=0.5 + h.flat_edge),
        series("near 0", time=[-0.1, 0.5 + h.stop_edge], x_end=[0.5 - h.stop_edge, 1.1]),
    )
    caption = (
        f"H is within {readable(checks['H I'].measured, 1)} of 1 on {2 * h.flat_edge:.0%} of the duration, "
        f"and removes {checks['H VI'].measured:.1%} of this signal. {_verdict(checks['H I'], checks['H VI'])}"
    )
    return Figure(table, caption, x_range=(-0.1, 1.1))


def _h_in_frequency(h: HFilter, checks: dict[str, Property]) -> Figure:
    edge = h.bandwidth / 2
    f = np.linspace(-1.25 * edge, 1.25 * edge, _POINTS // 2)
    # There is a side lobe for every cycle, too many to draw, so each point is the top of the lobe around it.
    tops = np.abs(h.spectrum(f[:, None] + np.linspace(-1, 1, 9))).max(axis=1) * (np.abs(f) < edge)
    table = tidy(
        series("H", frequency=f, gain=decibels(tops, _FLOOR_DB)),
        series("promised 0", frequency=[f[0], edge], x_end=[-edge, f[-1]]),
    )
    caption = (
        f"Under H a tone spreads over {h.bandwidth:,.0f} cycles and not at all beyond. The curve joins "
        f"the tops of its side lobes. {_verdict(checks['H IV'])}"
    )
    return Figure(table, caption, x_range=(f[0], f[-1]), y_range=(_FLOOR_DB - 5, 10))


def _g_in_time(g: GFilter) -> Figure:
    t = np.linspace(-1.25 * g.reach, 1.25 * g.reach, _POINTS)
    table = tidy(
        series("G", time=t, tap=g(t) * g.n_bins),
        series("promised 0", time=[t[0], g.reach], x_end=[-g.reach, t[-1]]),
    )
    n_taps = len(g.taps())
    caption = f"G has {n_taps:,} taps, {n_taps / g.n_bins:.0f} for each bin. Each tap is a sample to be read."
    return Figure(table, caption, x_range=(t[0], t[-1]))


def _g_in_frequency(g: GFilter, checks: dict[str, Property]) -> Figure:
    bins = np.linspace(-1, 1, _POINTS)
    passed, stopped, stop_band = g.pass_edge * g.n_bins, g.stop_edge * g.n_bins, checks["G III"]
    table = tidy(
        series("G", frequency=bins, gain=decibels(g.spectrum(bins / g.n_bins), _FLOOR_DB)),
        series("promised near 1", frequency=-passed, x_end=passed),
        series("near 0", frequency=[-1, stopped], x_end=[-stopped, 1]),
        series("δ/k", gain=decibels(stop_band.bound, _FLOOR_DB)),
    )
    caption = (
        f"A tone in another bin leaks in at {decibels(stop_band.measured):.0f} dB at most, where "
        f"{decibels(stop_band.bound):.0f} dB is allowed. {_verdict(checks['G I'], stop_band)}"
    )
    return Figure(table, caption.replace("-", "−"), x_range=(-1, 1), y_range=(_FLOOR_DB - 5, 10))


def _checks(checks: list[Property]) -> Figure:
    rows = [(c.name, c.statement, c.measured, c.bound, "✓" if c.holds else "✗ no") for c in checks]
    table = pd.DataFrame(rows, columns=["property", "what is measured", "value", "at most", "holds"])
    return Figure(
        table, f"{sum(c.holds for c in checks)} of the {len(checks)} properties hold for these filters."
    )
