"""What every task is given."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Context:
    report: Callable[[dict[str, Any]], None]
    stopped: threading.Event = field(default_factory=threading.Event)
    folder: Path = field(default_factory=lambda: Path().resolve())
