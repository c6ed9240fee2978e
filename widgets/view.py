"""What the four templates' views have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any, Generic, TypeVar

import ipywidgets as widgets
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from depletion_kit.analysis import Analysis
from depletion_kit.report import plotting
from depletion_kit.report.blocks import Table
from depletion_kit.report.display import table_html
from depletion_kit.report.sections import stamp

A = TypeVar("A", bound=Analysis[Any])

_WIDTH_IN, _DPI = 7.6, 110


@dataclass
class Scene:
    """All that a view shows. It is complete before any of it replaces the last good one."""

    headline: str
    pictures: list[bytes]
    tables: list[Table] = field(default_factory=list)
    # What the chooser offers, as (label, value), and the value chosen.
    options: Sequence[tuple[str, Any]] = ()
    chosen: Any = None


def canvas(
    height_in: float, *boxes: tuple[float, float, float, float]
) -> tuple[Figure, list[Axes]]:
    """Axes at fixed places, which draw in a third of the time that automatic layout takes."""
    figure = Figure((_WIDTH_IN, height_in))
    return figure, [figure.add_axes(box) for box in boxes]


def picture(analysis: A, name: str, draw: Callable[[A], Figure]) -> bytes:
    """A PNG that, like any stage, is redrawn only when a setting that it read has changed."""

    def render(current: A) -> bytes:
        with plotting.house_style():
            return plotting.to_png(draw(current), _DPI, stamp(current), compression=1)

    return analysis.computed(f"picture of {name}", render)


class View(ABC, Generic[A]):
    """The right-hand side of a panel. Its chooser picks what to look at, and is no setting."""

    chooser_label = ""

    def __init__(self, on_choice: Callable[[], None]) -> None:
        self._showing = False
        self.headline = widgets.HTML(_dom_classes=["dk-headline"])
        self.chooser = widgets.Dropdown(
            description=self.chooser_label, layout={"display": "none", "width": "auto"}
        )
        self.chooser.observe(lambda _: None if self._showing else on_choice(), "value")
        self.pictures, self.tables = widgets.VBox(), widgets.HTML()
        self.box = widgets.VBox(
            [self.headline, self.chooser, self.pictures, self.tables], _dom_classes=["dk-view"]
        )

    @abstractmethod
    def scene(self, analysis: A, chosen: Any) -> Scene:
        """`chosen` is the chooser's last value, which may no longer be on offer."""

    def show(self, scene: Scene) -> None:
        self._showing = True
        try:
            if tuple(scene.options) != self.chooser.options:
                self.chooser.options = tuple(scene.options)
            self.chooser.value = scene.chosen
        finally:
            self._showing = False
        self.chooser.layout.display = None if scene.options else "none"
        self.headline.value = escape(scene.headline)
        if len(self.pictures.children) != len(scene.pictures):
            self.pictures.children = [widgets.Image(format="png") for _ in scene.pictures]
        for image, png in zip(self.pictures.children, scene.pictures, strict=True):
            image.value = png
        self.tables.value = "".join(map(table_html, scene.tables))
