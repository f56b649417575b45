"""What every task is given."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from districting.model.solver import Progress


@dataclass(frozen=True)
class Context:
    report: Callable[[dict[str, Any]], None]
    stopped: threading.Event = field(default_factory=threading.Event)
    folder: Path = field(default_factory=lambda: Path().resolve())
    began: float = field(default_factory=time.monotonic)

    def on_progress(self, progress: "Progress") -> None:
        self.report(
            {
                "stage": "compiling" if progress.compiling else "searching",
                "share": progress.share,
                "generations": progress.generations,
                "plans": progress.valid_plans,
                "seconds": time.monotonic() - self.began,
            }
        )
