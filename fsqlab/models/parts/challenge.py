"""The signals and noise that the page ``interpolation`` sets before a recovery, and how each is scored."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fsqlab.models.scene import Scene
from fsqlab.recovery.interpolation import interpolate
from fsqlab.recovery.net_search import golden_example, net_search
from fsqlab.signals.adversary import WORST as WORST_ATTACK
from fsqlab.signals.adversary import Attack
from fsqlab.signals.noise import Sum
from fsqlab.signals.norms import distance, norm
from fsqlab.signals.tones import Tones
from fsqlab.studies.interpolation import noise_norm
from fsqlab.support.types import Signal

#: The opponents that the visitor does not shape, as a link names them.
SCENE, WORST, GOLDEN = "the scene's noise", "the worst family found", "the 1.618 example"
#: The error allowed without noise, as a share of ‖x*‖.
DELTA = 1e-6
_POINTS = 3000
_HEAD = "import numpy as np\nimport fsqlab as fq\n"
_SCORING = "from fsqlab.signals.norms import distance"


@dataclass(frozen=True)
class Challenge:
    """A way to draw a truth and its noise from a seed, and the recovery that must face them.

    `setup` is code that defines `truth`, `x` and `T` for the scene's own seed. `method` is `interpolate` or
    `net_search`, and gets `options` and the observed signal inside `wrap`.
    """

    draw: Callable[[int], tuple[Tones, Signal]]
    setup: str
    bandlimit: float
    duration: float = 1.0
    time_unit: str = "s"
    method: Callable[..., Any] = interpolate
    options: dict[str, Any] = field(default_factory=dict)
    wrap: Callable[[Signal], Signal] = lambda x: x

    @property
    def scored_duration(self) -> float:
        """The error counts from 0 to this."""
        return self.duration * (1 - self.options.get("shrink", 0.0))

    def face(self, truth: Tones, noise: Signal, seed: int, **changes: Any) -> tuple[Any, dict[str, float]]:
        """Recover a truth in its noise. Returns the recovery and its score."""
        options = self.options | changes
        y = self.method(
            self.wrap(Sum(truth, noise)),
            bandlimit=self.bandlimit,
            duration=self.duration,
            rng=seed,
            **options,
        )
        error = distance(y, truth, self.scored_duration, n_points=_POINTS)
        level = noise_norm(noise, self.duration)
        size = norm(truth, self.duration, n_points=_POINTS // 3)
        allowance = level + DELTA * size
        return y, {
            "error": error,
            "noise_norm": level,
            "ratio": error / allowance,
            "signal_ratio": size / allowance,
            "n_samples": y.n_samples,
        }

    def code(self, seed: int) -> str:
        """Lines that repeat `face`, and define `error` and `n_samples`."""
        name = "fq.interpolate" if self.method is interpolate else self.method.__name__
        options = "".join(f"{option}={value}, " for option, value in self.options.items())
        end = f"T * (1 - {self.options['shrink']})" if self.options.get("shrink") else "T"
        return (
            f"{self.setup}\ny = {name}(x, bandlimit={self.bandlimit!r}, duration=T, {options}rng={seed})\n"
            f"n_samples, error = y.n_samples, distance(y, truth, {end}, n_points={_POINTS})\n"
        )


def of_scene(scene: Scene, options: dict[str, Any]) -> Challenge:
    """The scene as it is."""
    settings = scene.settings()

    def draw(seed: int) -> tuple[Tones, Signal]:
        return Scene(**settings | {"seed": seed % (Scene.param.seed.bounds[1] + 1)}).signals()[:2]

    return Challenge(draw, scene.code(_SCORING), scene.bandlimit, scene.duration, options=options)


def shaped(scene: Scene, shape: dict[str, Any], options: dict[str, Any]) -> Challenge:
    """The scene's tones under noise of the visitor's design. An attack measures time in durations."""
    tones = scene.truth()
    truth = Tones(tones.freqs * scene.duration, tones.amplitudes)
    shape = shape | {"snr_db": scene.snr_db}
    attack = Attack(**shape)
    setup = scene.code(_SCORING, "from fsqlab.signals.adversary import Attack", noise=False) + (
        "truth, T = fq.Tones(truth.freqs * T, amplitudes), 1.0  # an attack measures time in durations\n"
        f"attack = Attack({', '.join(f'{name}={value!r}' for name, value in shape.items())})\n"
        f"g = attack.noise_for(truth, np.random.default_rng([{scene.seed}, 1]))\n"
        "x = lambda t: truth(t) + g(t)\n"
    )

    def draw(seed: int) -> tuple[Tones, Signal]:
        return truth, attack.noise_for(truth, np.random.default_rng([seed, 1]))

    return Challenge(draw, setup, scene.bandlimit * scene.duration, time_unit="durations", options=options)


def worst_family(scene: Scene, options: dict[str, Any]) -> Challenge:
    """The family on which `fsqlab.studies.attack` found `interpolate` to do worst."""
    setup = (
        f"{_HEAD}from fsqlab.signals.adversary import WORST\n{_SCORING}\n\n"
        f"truth, g = WORST.draw(np.random.default_rng([{scene.seed}, 1]))\n"
        "x, T = lambda t: truth(t) + g(t), 1.0\n"
    )

    def draw(seed: int) -> tuple[Tones, Signal]:
        return WORST_ATTACK.draw(np.random.default_rng([seed, 1]))

    return Challenge(draw, setup, WORST_ATTACK.bandlimit, options=options | {"k": WORST_ATTACK.k})


def golden(options: dict[str, Any]) -> Challenge:
    """The tone and noise for which the best fit with exactly one tone errs by 1.618 ‖g‖."""
    setup = (
        f"from fsqlab.recovery.net_search import golden_example, net_search\n{_SCORING}\n\n"
        "truth, g = golden_example()\nx, T = lambda t: truth(t) + g(t), 1.0\n"
    )
    options = {"k": 1, "spacing": 1.0, "eps": options["eps"]}
    return Challenge(lambda seed: golden_example(), setup, 8.0, method=net_search, options=options)
