"""Holding pings in groups of whole vessels: in memory if they are few, else on disk."""

import shutil
import tempfile
import weakref
from pathlib import Path

import numpy as np

from depletion_kit.arrays import Array

Columns = dict[str, Array]

N_GROUPS = 64
_MAX_ROWS_IN_MEMORY = 15_000_000


class PingStore:
    """Columns of pings by group. Past a fixed number of rows they move to a private folder."""

    def __init__(self) -> None:
        self._held: dict[int, list[Columns]] = {}
        self._n_held = 0
        self._spilled: set[int] = set()
        self._dtypes: dict[str, np.dtype] = {}
        self._folder: Path | None = None

    @property
    def groups(self) -> list[int]:
        return sorted(self._spilled | set(self._held))

    def add(self, group: int, columns: Columns) -> None:
        self._dtypes = {name: column.dtype for name, column in columns.items()}
        self._held.setdefault(group, []).append(columns)
        self._n_held += len(columns["row"])
        # Once the pings are known not to fit, there is no gain in holding many.
        if self._n_held > _MAX_ROWS_IN_MEMORY / (8 if self._folder else 1):
            self._spill()

    def _spill(self) -> None:
        if self._folder is None:
            self._folder = Path(tempfile.mkdtemp(prefix="depletion-kit-"))
            weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        for group, pieces in self._held.items():
            for name in self._dtypes:
                with (self._folder / f"{group}.{name}").open("ab") as file:
                    for piece in pieces:
                        file.write(np.ascontiguousarray(piece[name]).view(np.uint8).data)
        self._spilled |= set(self._held)
        self._held, self._n_held = {}, 0

    def load(self, group: int) -> Columns:
        """One group's pings in the order they were added."""
        columns = {}
        for name, dtype in self._dtypes.items():
            parts = [piece[name] for piece in self._held.get(group, [])]
            if self._folder and group in self._spilled:
                parts.insert(0, np.fromfile(self._folder / f"{group}.{name}", dtype))
            columns[name] = parts[0] if len(parts) == 1 else np.concatenate(parts)
        return columns
