"""What a run tells while it goes on: its log, its progress and its iterations."""
import logging
import sys
from dataclasses import dataclass, fields
from typing import Any, Callable, Optional

from tqdm import tqdm

from . import _core

LOG = logging.getLogger("pairinv")


@dataclass(frozen=True)
class Iteration:
    """One potential of an inversion, once it has been simulated.

    `psi` and `l2_error` are the paper's misfits, and their floors are what noise alone would give.
    `remark` says why a potential was not accepted. No fit has seen a simulation that `is_final`.
    """

    number: int
    is_accepted: bool
    is_final: bool
    remark: str
    terms: str
    psi: float
    psi_noise_floor: float
    l2_error: float
    l2_error_noise_floor: float
    sweeps: int
    cpu_seconds: float

    def __str__(self) -> str:
        return (f"iteration {self.number}: psi {self.psi:.3g} (noise {self.psi_noise_floor:.2g}); "
                f"{self.remark or self.terms}")


Callback = Callable[[Iteration], Any]


class Listener:
    def __init__(self, callback: Optional[Callback], shows_bar: Optional[bool]) -> None:
        self.callback = callback
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self.shows_bar = is_watched if shows_bar is None else shows_bar
        self.bar: Any = None

    def log(self, line: str) -> None:
        LOG.log(logging.WARNING if line.startswith("warning: ") else logging.INFO, "%s", line)

    def progress(self, now: _core.Progress) -> None:
        if not self.shows_bar:
            return
        if self.bar is None:
            self.bar = tqdm(total=1, leave=False,
                            bar_format="{desc} {bar} {percentage:3.0f}%{postfix}")
        self.bar.n = min(now.share, 1)
        self.bar.set_description_str(now.work, refresh=False)
        self.bar.set_postfix_str(f"about {tqdm.format_interval(now.seconds_left)} left")

    def iteration(self, now: _core.Iteration) -> bool:
        """Whether the run is to go on."""
        if self.callback is None:
            return True
        values = [getattr(now, field.name) for field in fields(Iteration)]
        with tqdm.external_write_mode():
            answer = self.callback(Iteration(*values))
        return not (isinstance(answer, str) and answer == "stop")

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()
