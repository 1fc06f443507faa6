"""What "OK" is worth at each station: its witnesses, and the smallest fault that they show."""

import numpy as np

from solarops import variables as v
from solarops.science.arrays import Columns
from solarops.science.drift.alerts import evidence
from solarops.science.drift.alerts.describe import percent
from solarops.science.drift.baseline import noise
from solarops.science.drift.detect.level import accounts, conditions
from solarops.science.drift.detect.level.witnesses import RADIATION, SUNSHINE
from solarops.science.drift.region import Region

# A witness counts if it spoke in half of the station's last twelve measured months.
_MONTHS, _LEAST_MONTHS = 12, 6
# A log Bayes factor is about half a squared score. This many standard errors beyond that score, a
# step is found within a year nine times in ten: see docs/drift-method.md.
_MARGIN = 1.3


def table(region: Region) -> Columns:
    """A row for each station. It has no figure if it is not watched now."""
    panel = region.panel
    measured = ~np.isnan(panel.inputs[v.CLEARNESS])
    latest = measured & (measured[:, ::-1].cumsum(1)[:, ::-1] <= _MONTHS)
    spoke = {name: ~np.isnan(said) for name, said in evidence.by_witness(panel).items()}
    spoke[evidence.NEIGHBOURS] = measured.sum(0) > measured
    has = {name: (months & latest).sum(1) >= _LEAST_MONTHS for name, months in spoke.items()}
    rows = np.arange(len(measured))
    names = [", ".join(name for name in has if has[name][row]) or "none" for row in rows]
    lately = measured[:, -_MONTHS:].sum(1)
    watched = (lately > 0) & (region.state.judgement.accounts.months_judged >= _MONTHS)
    smallest = [
        _smallest_fault_pct(region, row, has[evidence.SUNSHINE][row], lately[row])
        if watched[row]
        else np.nan
        for row in rows.tolist()
    ]
    return {
        "station": rows,
        "month": np.full(len(rows), region.month),
        "witnesses": np.array(names, object),
        "smallest_fault_pct": np.ceil(smallest),
    }


def _smallest_fault_pct(region: Region, row: int, has_sunshine: bool, months: int) -> float:
    """From the standard error of a step that began twelve months ago, taken as a drop.

    `months` are how many of those were measured.
    """
    score = np.sqrt(2 * region.policy.bias_threshold) + _MARGIN
    # Without a baseline only the judgement of levels watches, and it passes over small steps.
    spreads = region.state.judgement.accounts.noise_sd[row]
    monthly = spreads[RADIATION] ** 2 + spreads[SUNSHINE] ** 2 * (not has_sunshine)
    yearly = noise.variance_of_mean(monthly, accounts.WANDER_SHARE**2 * monthly, months)
    smallest = conditions.LEAST_FAULT + score * np.sqrt(2 * yearly)
    if region.state.baseline.first_judged[row].any():
        _, standard_error = region.series(row).step(region.month - 11, region.month)
        smallest = np.fmin(smallest, score * standard_error)
    return percent(float(smallest))
