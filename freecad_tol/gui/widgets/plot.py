# SPDX-License-Identifier: LGPL-2.1-or-later
"""One of the report's plots as a widget, on the theme's own background."""

import functools
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ...report.plots.canvas import FONT_SIZE
from ..qt import Qt, QtCore, QtGui, QtWidgets, translate
from .text import is_dark
from .timing import later

_Pixels = NDArray[np.uint8]

_TEXT_SHARE = 0.85  # Of the size of the panel's text.
_BREAK = 10  # milliseconds
_LEAST_WIDTH, _COPY_WIDTH, _COPY_DPI = 2.0, 5.0, 200  # inches


class Plot(QtWidgets.QLabel):
    """Draws when it is first seen, so a plot that is scrolled away costs nothing.

    Drawing holds up the GUI, so the event loop has a turn between one plot and the next, and
    between the showing of a page and its first plot.
    """

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setObjectName(name)
        self.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Fixed)
        self.setFocusPolicy(Qt.ClickFocus)
        self._draw: Callable[[Figure], None] = lambda figure: None
        self._inches = 1.0
        self._image, self._drawn_for = QtGui.QImage(), tuple[object, ...]()
        self._resized, self._put_off = (
            later(self, 80, self.update),
            later(self, _BREAK, self.update),
        )
        self._canvas = _canvas()

    def show_figure(self, draw: Callable[[Figure], None], inches: float) -> None:
        """Show what `draw` puts on a figure of this height."""
        self._draw, self._inches, self._drawn_for = draw, inches, ()
        self.setFixedHeight(round(inches * self._dpi()))
        self.update()

    def copy(self) -> None:
        """Put it on the clipboard, on white and fit for print."""
        pixels = _rendered(_canvas(), self._draw, (_COPY_WIDTH, self._inches), _COPY_DPI)
        QtWidgets.QApplication.clipboard().setImage(_image_of(pixels))

    @property
    def is_drawn(self) -> bool:
        """Whether its picture is of the present figure, size and theme."""
        return self._drawn_for == self._look()

    def showEvent(self, event: Any) -> None:
        _break().start()

    def paintEvent(self, event: Any) -> None:
        if not (self.is_drawn or (self._drawn_for and self._resized.isActive())):
            self._put_off.start() if _break().isActive() else self._render()
        painter = QtGui.QPainter(self)
        # Some themes are a middle grey, on which neither light nor dark lines can be read.
        ground = QtGui.QColor(0, 0, 0, 110) if is_dark(self) else QtGui.QColor(255, 255, 255, 215)
        painter.fillRect(self.rect(), ground)
        painter.drawImage(0, 0, self._image)
        painter.end()

    def resizeEvent(self, event: Any) -> None:
        self.setFixedHeight(round(self._inches * self._dpi()))
        self._resized.start()

    def contextMenuEvent(self, event: Any) -> None:
        menu = QtWidgets.QMenu(self)
        menu.setAttribute(Qt.WA_DeleteOnClose)
        menu.addAction(translate("Tolerance", "Copy the plot"), self.copy)
        menu.popup(event.globalPos())

    def event(self, event: Any) -> bool:
        is_key = event.type() in (QtCore.QEvent.ShortcutOverride, QtCore.QEvent.KeyPress)
        if is_key and event.matches(QtGui.QKeySequence.Copy):
            event.accept()
            if event.type() == QtCore.QEvent.KeyPress:
                self.copy()
            return True
        return bool(super().event(event))

    def _look(self) -> tuple[object, ...]:
        return self.size(), self.devicePixelRatioF(), is_dark(self)

    def _render(self) -> None:
        ratio, dpi = self.devicePixelRatioF(), self._dpi()
        size = self.width() / dpi, self.height() / dpi
        pixels = _rendered(self._canvas, self._draw, size, dpi * ratio)
        self._image, self._drawn_for = _image_of(_lifted(pixels, is_dark(self))), self._look()
        self._image.setDevicePixelRatio(ratio)
        _break().start()

    def _dpi(self) -> float:
        natural = 72 * _TEXT_SHARE * self.fontInfo().pixelSize() / FONT_SIZE
        return float(min(max(natural, 88), max(self.width(), 100) / _LEAST_WIDTH))


def warm_up() -> None:
    """Load matplotlib's fonts, which would otherwise hold up the first plot."""

    def draw(figure: Figure) -> None:
        figure.add_subplot().set_title("0", weight="bold")

    _rendered(_canvas(), draw, (1, 1), 50)


@functools.cache
def _break() -> Any:
    """Return the timer that all plots share. While it runs, none is drawn."""
    return later(QtCore.QCoreApplication.instance(), _BREAK, lambda: None)


def _canvas() -> Any:
    return FigureCanvasAgg(Figure(facecolor="white"))


def _rendered(
    canvas: Any, draw: Callable[[Figure], None], inches: tuple[float, float], dpi: float
) -> _Pixels:
    figure = canvas.figure
    figure.set_dpi(dpi)
    figure.set_size_inches(*inches, forward=False)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        draw(figure)
        canvas.draw()
    return np.array(canvas.buffer_rgba())


def _lifted(pixels: _Pixels, for_dark: bool) -> _Pixels:
    """Make white transparent. For a dark theme, swap light for dark and keep each hue."""
    red, green, blue = (pixels[..., channel] for channel in range(3))
    least = np.minimum(np.minimum(red, green), blue)
    lift = 255 - np.maximum(np.maximum(red, green), blue) if for_dark else 0
    return np.dstack([*(own - least + lift for own in (red, green, blue)), 255 - least])


def _image_of(pixels: _Pixels) -> Any:
    height, width, _ = pixels.shape
    data, kind = pixels.tobytes(), QtGui.QImage.Format_RGBA8888_Premultiplied
    return QtGui.QImage(data, width, height, 4 * width, kind).copy()
