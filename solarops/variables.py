"""The observed quantities: one name each, ending in its unit."""

from dataclasses import dataclass

RADIATION = "radiation_mj_m2_day"
SUNSHINE = "sunshine_h_day"
TMAX = "tmax_c"
TMIN = "tmin_c"
HUMIDITY = "rh_pct"
WIND = "wind_m_s"
EVAPORATION = "evaporation_mm_day"
CLOUD = "cloud_fraction"

# Kept raw: the factor to MJ/m² belongs to the station's instrument and can be corrected later.
GUNN_BELLANI = "gunn_bellani_ml_day"

EXTRATERRESTRIAL = "extraterrestrial_mj_m2_day"
DAY_LENGTH = "day_length_h"
CLEARNESS = "clearness_index"
RELATIVE_SUNSHINE = "relative_sunshine"
# The 97th percentile of a month's daily H/H0, where its radiation came as days.
CLEAREST_DAYS = "clearest_days_kt"

MJ_PER_KWH = 3.6


@dataclass(frozen=True)
class Variable:
    label: str
    unit: str
    # What is physically possible, a little beyond the world records.
    daily_range: tuple[float, float]
    monthly_range: tuple[float, float]


VARIABLES = {
    RADIATION: Variable("radiation", "MJ/m²/day", (0, 50), (0, 50)),
    SUNSHINE: Variable("sunshine", "h/day", (0, 24), (0, 24)),
    TMAX: Variable("maximum temperature", "°C", (-90, 60), (-80, 55)),
    TMIN: Variable("minimum temperature", "°C", (-95, 47), (-85, 42)),
    HUMIDITY: Variable("relative humidity", "%", (0, 100), (1, 100)),
    WIND: Variable("wind speed", "m/s", (0, 75), (0, 40)),
    EVAPORATION: Variable("evaporation", "mm/day", (-2, 50), (-1, 35)),
    CLOUD: Variable("cloud cover", "of the sky", (0, 1), (0, 1)),
}

# What a file can carry for one station and date.
READING_COLUMNS = [*VARIABLES, GUNN_BELLANI]
