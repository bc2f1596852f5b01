"""Two ways to put a layout on paper, in points: in rows, and for many taxa as a fan."""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from apd_opt.reports.layout import Layout

Points = NDArray[np.float64]


class Frame(ABC):
    """Places a layout within a box whose corner is the origin.

    Attributes
    ----------
    width, height
        Of the box, with the labels.
    scale
        The points for one unit of length.
    font, pen
        The size of a label, and the unit of line widths.
    """

    width: float
    height: float
    font: float
    _pitch: float
    pen: float

    def __init__(self, layout: Layout, reach: float) -> None:
        self._layout, self._reach = layout, reach
        self.scale = reach / (max(layout.depth) or 1)

    def place(self, node: int) -> Points:
        return self._point(self._layout.depth[node] * self.scale, self._layout.row[node])

    def rim(self, node: int, beyond: float) -> Points:
        """The point in a node's row that is so far beyond the deepest node."""
        return self._point(self._reach + beyond, self._layout.row[node])

    def branch(self, parent: int, child: int) -> Points:
        """The line from a parent along to its child's row, and then out to the child."""
        row, reach = self._layout.row, self._layout.depth[parent] * self.scale
        rows = np.linspace(row[parent], row[child], self._corners(abs(row[parent] - row[child])))
        return np.array([*(self._point(reach, each) for each in rows), self.place(child)])

    def arrow(self, parent: int, child: int, repeat: int) -> Points:
        """A parabola that bows out just enough to stand clear of branches and of its repeats."""
        start, chord = self.place(parent), self.place(child) - self.place(parent)
        length = math.hypot(*chord)
        across = self._pitch * abs(self._layout.row[parent] - self._layout.row[child])
        bulge = 2 + 0.07 * min(length, across) if across > 1 else 0.3 * self._pitch
        normal = np.array([-chord[1], chord[0]]) / length if length else np.array([0.0, 1.0])
        normal *= (bulge + 3 * repeat) * (-1 if normal[0] > 0 else 1)
        t = np.linspace(0, 1, 17)[:, None]
        return np.asarray(start + t * chord + 4 * t * (1 - t) * normal)

    @abstractmethod
    def angle(self, node: int) -> float:
        """The direction in which a node's row runs outwards, in degrees."""

    @abstractmethod
    def _point(self, reach: float, row: float) -> Points: ...

    @abstractmethod
    def _corners(self, rows: float) -> int:
        """How many points it takes to draw a line across some rows."""


class Rows(Frame):
    """The root on the left, and one taxon under another. `label_width` is in ems."""

    def __init__(self, layout: Layout, label_width: float) -> None:
        super().__init__(layout, 370)
        self._pitch = min(30.0, max(6.5, 480 / layout.height), max(16.0, 170 / layout.height))
        self.font = min(9.0, self._pitch * 0.8)
        self.pen = min(1.0, max(0.6, self._pitch / 14))
        self.width = self._reach + self.font * (label_width + 1.5)
        self.height = self._pitch * layout.height

    def angle(self, node: int) -> float:
        return 0.0

    def _point(self, reach: float, row: float) -> Points:
        return np.array([reach, self.height - row * self._pitch])

    def _corners(self, rows: float) -> int:
        return 2


class Fan(Frame):
    """The root in the middle, and the taxa around a circle just large enough for their labels."""

    _SWEEP = math.radians(356)

    def __init__(self, layout: Layout, label_width: float) -> None:
        around = 5.6 * min(layout.height, 1200) if label_width else 2800
        super().__init__(layout, max(200.0, around / self._SWEEP))
        self._pitch = self._reach * self._SWEEP / layout.height
        self.font = min(8.0, max(5.0, self._pitch * 0.9))
        self.pen = min(1.0, max(0.3, self._pitch / 5.6))
        self.width = self.height = 2 * (self._reach + self.font * (label_width + 1.5))

    def angle(self, node: int) -> float:
        return math.degrees(self._radians(self._layout.row[node]))

    def _radians(self, row: float) -> float:
        return math.pi / 2 - self._SWEEP * row / self._layout.height

    def _point(self, reach: float, row: float) -> Points:
        angle, middle = self._radians(row), self.width / 2
        return np.array([middle + reach * math.cos(angle), middle + reach * math.sin(angle)])

    def _corners(self, rows: float) -> int:
        return 2 + int(180 * rows / self._layout.height)
