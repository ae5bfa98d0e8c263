"""The options of problem `line`."""

from typing import Literal

from pydantic import Field

from heurena import Parameters


class LineOptions(Parameters):
    """How the line works, and how to read its file."""

    stations: Literal["closed", "open"] | None = Field(
        default=None, description="Whether neighbours share space; by default as the file marks, else closed."
    )
    closed: str | list[str] | None = Field(
        default=None, description='The closed stations of an open line, as in "S4 S5".'
    )
    start: Literal["early", "late"] = Field(
        default="early", description="early: workers may idle; late: they never do."
    )
    launch_interval: float | None = Field(
        default=None, gt=0, le=1e9, description="Time between units; by default the mean load of a station."
    )
    speed: float = Field(default=1.0, ge=1e-9, le=1e9, description="Speed of the conveyor.")
    cycles: int = Field(default=1, ge=1, le=1000, description="How often the sequence is launched in a row.")
    current: str | list[str] | None = Field(
        default=None, description="The sequence in use today, to measure the saving against."
    )
    sheet: str | None = Field(default=None, description="The sheet of a workbook.")
    encoding: str | None = Field(default=None, description="The text file's encoding, if it is ambiguous.")
    decimal: Literal[".", ","] | None = Field(
        default=None, description="The decimal mark, if it is ambiguous."
    )
    blank_is_zero: bool = Field(default=False, description="Read a blank time as 0.")
