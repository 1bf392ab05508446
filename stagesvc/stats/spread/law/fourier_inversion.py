"""The tail of F̃ at large values, from its characteristic function (Gil-Pelaez, 1951).

The cost hardly grows with the shift. The function is centred on the noncentrality, which takes
out its fast rotation, and the integral over m keeps only a smooth window about its point of
stationary phase. Frequencies too high to matter at this distance from the peak are tapered off.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stagesvc.numerics.arrays import Complexes, Floats
from stagesvc.numerics.t_mixture import Mixture, sum_exponentials
from stagesvc.stats.spread.law.interface import Factors, Tail
from stagesvc.stats.spread.law.patterns import Shifts

_NEGLIGIBLE = 1e-3  # of the accuracy
_PANEL_ERROR = 0.05  # of the accuracy
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_MOST_PANELS = 400
_CUSP_FACTOR = 6
_TURNS = 105.0  # the taper ends at this frequency, over the distance from x to the peak
_TAPER_STEEPNESS = 8.2
_WINDOW = 7.2  # in units of 1/√(kω)
_WINDOW_EDGE = 4.0
_ALIAS_GAP = 6.4  # from the window to the false stationary point that sampling makes

_erfc = np.vectorize(math.erfc, otypes=[float])


def fourier_tail(
    radius: float,
    shift: float,
    shifts: Shifts,
    mixture: Mixture,
    effort: float,
    accuracy: float,
    closed: Factors | None = None,
) -> Tail:
    """P(√F̃ > radius). Each step of `effort` admits higher frequencies and a wider window.

    The error is that of the quadrature, plus how far a shorter taper and a narrower window differ.
    """
    distance = (radius - shift) * (radius + shift)
    typical = shifts.groups * mixture.quantile(0.3)
    width = typical / math.sqrt(shifts.groups) + shift
    cutoff = _TURNS * 3**effort / max(abs(distance - typical), width / 100)
    integrand = _Integrand(
        distance, shifts, mixture, cutoff, _WINDOW * 1.6**effort, _NEGLIGIBLE * accuracy, closed
    )
    # Below the lowest edge the function is smooth: nothing of weight lies that far from x.
    reach = math.sqrt(shifts.groups) * mixture.reach(accuracy / 100 / shifts.groups)
    extent = min(abs(distance) + reach * (reach + 2 * shift), max(radius, shift) ** 2)
    top = math.sqrt(integrand.last_frequency(1 / width))
    halvings = max(1, math.ceil(math.log2(top * math.sqrt(extent) / 3)))
    edges = np.append(0.0, top * 0.5 ** np.arange(halvings, -1, -1))
    (below, shorter, narrower, density), error = _integrate(
        integrand, edges, _PANEL_ERROR * accuracy
    )
    # Below the peak, heavy tails put cusps, where the error is several times these differences.
    error += (_CUSP_FACTOR if distance < 0 else 2) * max(
        abs(below - shorter), abs(below - narrower)
    )
    return Tail(0.5 - float(below), 2 * radius * float(density), float(error))


@dataclass(frozen=True)
class _Integrand:
    distance: float
    shifts: Shifts
    mixture: Mixture
    cutoff: float
    window: float
    negligible: float
    closed: Factors | None

    def __call__(self, roots: Floats) -> Floats:
        """At ω = root², which smooths Cauchy tails: the cdf's term, two checks, the density's."""
        frequencies = roots**2
        turned = self._centred(frequencies) * np.exp(1j * frequencies * self.distance)
        taper, short_taper = (
            _erfc(_TAPER_STEEPNESS * (frequencies / cutoff - 0.5)) / (math.pi * roots)
            for cutoff in (self.cutoff, self.cutoff / 1.5)
        )
        wide, narrow = turned.imag
        density = turned[0].real * frequencies
        return np.array([wide * taper, wide * short_taper, narrow * taper, density * taper])

    def last_frequency(self, scale: float) -> float:
        """The cutoff, or the frequency past which the function has died away."""
        ladder = self.cutoff * 0.6 ** np.arange(max(1, math.log(self.cutoff / scale * 300) * 2))
        alive = np.abs(self._centred(ladder)[0]) > 10 * self.negligible
        return float(ladder[max(0, int(np.argmax(alive)) - 1)])

    @cached_property
    def _grid(self) -> tuple[Floats, Floats]:
        """Nodes in m·√(kω), and weights for the window and for a narrower one."""
        end = self.window + _WINDOW_EDGE
        step = math.pi / (self.window + _ALIAS_GAP)
        last = int(end / step)
        first = 0 if self.shifts.is_symmetric else -last
        nodes = np.asarray(step * np.arange(first, last + 1), float)
        copies = np.where(nodes > 0, 2, 1) if self.shifts.is_symmetric else 1
        windows = _erfc(np.abs(nodes) - np.array([[self.window], [self.window / 1.17]])) / 2
        return nodes, windows * copies * step

    def _centred(self, frequencies: Floats) -> Complexes:
        """E exp(−iω(F̃ − noncentrality)), under each of the two windows."""
        groups, (nodes, weights) = self.shifts.groups, self._grid
        centres = nodes / np.sqrt(groups * frequencies)[:, None, None]
        distances = np.array(self.shifts.values)[:, None] - centres
        if self.closed:
            s = np.asarray(1j * frequencies[:, None, None], complex)
            product = self.shifts.product(self.closed(s, distances))
            product *= np.exp(1j * frequencies * self.shifts.noncentrality)[:, None]
        else:
            product = self.shifts.product(self._factors(frequencies, distances))
            product *= np.exp(-1j * nodes**2)
        return np.asarray(np.sqrt(1j / math.pi) * (weights @ product.T))

    def _factors(self, frequencies: Floats, distances: Floats) -> Complexes:
        """E exp(−iω((t + u)² − u²)). The u² left out sum to the noncentrality and a chirp."""
        least = self.negligible / self.shifts.groups
        mixture = self.mixture.felt_at(float(frequencies.min()), least)
        scaled = frequencies[:, None] * mixture.variances
        widening = np.asarray(1 + 2j * scaled, complex)
        return sum_exponentials(
            mixture.weights / np.sqrt(widening),
            -2 * frequencies[:, None] * scaled / widening,
            distances.reshape(len(frequencies), -1) ** 2,
        ).reshape(distances.shape)


def _integrate(integrand: _Integrand, edges: Floats, tolerance: float) -> tuple[Floats, float]:
    """Gauss–Legendre panels, each halved until halving no longer changes it."""

    def panels(starts: Floats, widths: Floats) -> Floats:
        points = starts[:, None] + widths[:, None] * (_NODES + 1) / 2
        return np.asarray(
            integrand(points.ravel()).reshape(-1, *points.shape) @ _WEIGHTS * widths / 2
        )

    starts, widths = edges[:-1], np.diff(edges)
    wholes = panels(starts, widths)
    total, squared_error, spent = np.zeros(len(wholes)), 0.0, 0
    while len(starts):
        starts, widths = np.append(starts, starts + widths / 2), np.tile(widths / 2, 2)
        halves = panels(starts, widths)
        joined = halves.reshape(len(halves), 2, -1).sum(axis=1)
        # The density's term is a quarter turn out of step, so the two seldom agree by luck at once.
        middles = starts[len(starts) // 2 :] ** 2
        changes = np.hypot(joined[0] - wholes[0], (joined[-1] - wholes[-1]) / middles)
        spent += len(starts)
        done = (changes < tolerance) | (spent > _MOST_PANELS)
        total += joined[:, done].sum(axis=1)
        squared_error += float(changes[done] @ changes[done])
        again = np.tile(~done, 2)
        starts, widths, wholes = starts[again], widths[again], halves[:, again]
    return total, math.sqrt(squared_error)
