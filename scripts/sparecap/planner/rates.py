"""The assumptions behind availability figures."""

from pydantic import Field

from sparecap.validation import Strict


class CutRates(Strict):
    """How often links are cut, and for how long. The link columns ``cut_rate`` and ``repair_hours`` come first."""

    cuts_per_1000_km: float = Field(2.0, ge=0, description="cuts a year per 1,000 km, for links with a length")
    cuts_per_link: float = Field(1.0, ge=0, description="cuts a year, for links without a length")
    repair_hours: float = Field(12.0, ge=0, description="the mean time to repair a cut")
