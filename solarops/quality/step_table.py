"""The table that one step's expectations see."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from solarops.quality.rules import Check, Step
from solarops.quality.scene import COLUMNS, VALUE_COLUMNS, Scene
from solarops.quality.suite import Expectation
from solarops.quality.value_grid import NAMES
from solarops.science.arrays import Bools


def names_in(step: Step) -> list[str]:
    return [*COLUMNS, *(VALUE_COLUMNS if step.per_value else ()), *step.columns]


class StepTable:
    """Arrays by name, with an entry for each of a scene's rows, or for each of their values."""

    def __init__(self, step: Step, scene: Scene) -> None:
        self.step, self.scene = step, scene
        self.shape = scene.grid.values.shape if step.per_value else scene.judged.shape
        derived = dict(step.derive(scene))
        if step.per_value:
            derived |= {"variable": np.array([NAMES], object), "value": scene.grid.values}
        self._columns = {name: self.spread(values) for name, values in derived.items()}

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._columns:
            self._columns[name] = self.spread(self.scene.column(name))
        return self._columns[name]

    def spread(self, values: np.ndarray) -> np.ndarray:
        """What holds for a row holds for each of its values."""
        of_rows = values.ndim < len(self.shape)
        return np.broadcast_to(values[:, None] if of_rows else values, self.shape)

    def frame(self, expectations: Sequence[Expectation], wanted: Bools) -> pd.DataFrame:
        """Only the columns that are needed, since Great Expectations hashes all that it gets."""
        names = [name for one in expectations for name in one.columns]
        if any(one.has_condition for one in expectations):
            names = names_in(self.step)
        return pd.DataFrame({name: self[name][wanted] for name in dict.fromkeys(names)}, copy=False)

    def seen(self, check: Check, row: int, column: int, name: str) -> Any:
        if name in ("min_value", "max_value"):
            return check.rule.expectation.kwargs.get(name)
        return self[name][(row, column) if self.step.per_value else row]
