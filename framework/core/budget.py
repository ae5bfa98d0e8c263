"""What a run may spend."""

from pydantic import ConfigDict, Field

from heurena.core.parameters import Parameters


class Budget(Parameters):
    """Limits on a run. The first one reached ends it."""

    model_config = ConfigDict(frozen=True)

    evaluations: int | None = Field(default=None, ge=1, le=10**18, description="Solutions valued.")
    cpu_seconds: float | None = Field(default=None, gt=0, description="CPU time, child processes included.")
    wall_seconds: float | None = Field(default=None, gt=0, description="Time on the clock.")
    target: float | None = Field(default=None, description="An objective that is good enough.")

    @property
    def finite(self) -> bool:
        """Whether every run is sure to reach a limit; a target alone may never be met."""
        return any(limit is not None for limit in (self.evaluations, self.cpu_seconds, self.wall_seconds))
