"""The spectrum that a plan rests on, as its files state it."""

from ..models.bands import Spectrum


def spectrum_record(bands: Spectrum) -> dict[str, float]:
    """The total and its parts, as plain JSON values."""
    return {
        "total_mhz": bands.total_mhz,
        "hap_mhz": bands.hap_mhz,
        "uavs_mhz": bands.uavs_mhz,
        "backhaul_mhz": bands.backhaul_mhz,
    }


def spectrum_beside_a_gain(bands: Spectrum) -> str:
    """The note that goes with a gain over the HAP alone."""
    if bands.total_mhz == bands.hap_mhz:
        return str(bands)
    alone = f"The HAP alone has only its {bands.hap_mhz:g} MHz"
    return f"{bands} {alone}, so the gain includes that of more spectrum."
