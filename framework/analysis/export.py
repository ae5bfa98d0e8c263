"""The shape of analysis.json."""

import math
from dataclasses import is_dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from heurena.analysis.metric import MetricAnalysis
from heurena.analysis.sentences import MOST_TESTS_UNASKED

if TYPE_CHECKING:
    from heurena.analysis.result import Analysis

FORMAT = 1


def to_json(analysis: "Analysis") -> dict[str, Any]:
    traces = analysis.traces if analysis.options.target is not None else None
    found = {
        "format": FORMAT,
        "name": analysis.context.name,
        "notices": analysis.notices,
        "verdict": analysis.verdict,
        "methods": analysis.methods,
        "options": analysis.options.model_dump(exclude={"figures"}),
        "solvers": analysis.solvers,
        "instances": analysis.instances,
        "runs": analysis.counts,
        "failures": analysis.failures,
        "effort": analysis.effort,
        "metrics": {name: _metric(metric) for name, metric in analysis.metrics.items()},
        "targets": traces.success if traces else None,
    }
    return {key: _plain(value) for key, value in found.items()}


def _metric(metric: MetricAnalysis) -> dict[str, Any]:
    affordable = len(metric.summary) <= MOST_TESTS_UNASKED
    return {
        "maximize": metric.maximize,
        "blocks": metric.blocks,
        "paired": metric.paired,
        "unit": metric.unit,
        "mean_ranks": metric.mean_ranks,
        "omnibus": metric.omnibus,
        "concordance": metric.ranking.concordance,
        "omnibus_tests": metric.ranking.tests,
        "critical_difference": metric.critical_difference,
        "pairs": metric.pairs,
        "too_few": metric.too_few,
        "detection": metric.detection,
        "reference": metric.reference,
        "win_tie_loss": metric.win_tie_loss if affordable else None,
        "instance_pairs": metric.instance_pairs if affordable and metric.blocks == "instances" else None,
        "summary": metric.summary,
    }


def _plain(value: Any) -> Any:
    """Strict JSON has no NaN or infinity; both become null."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None
    if isinstance(value, pd.DataFrame):
        value = value.to_dict("records")
    elif is_dataclass(value):
        value = vars(value)
    if isinstance(value, dict):
        return {key: _plain(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(part) for part in value]
    return None if value is pd.NA else value
