"""What a comparison's rates rest on: each scenario's spectrum, and who has less of it."""

from ..models.bands import Spectrum, spectrum
from ..scenario import Scenario
from ..scoring.records import PolicyRecord, Record, TaskRecord
from .leaderboard import show_value

_WITHOUT_BACKHAUL = (
    "That is the HAP's band and the UAVs'. The backhaul stands for a band that handsets cannot use."
)


def _scenario(case: TaskRecord, entry: PolicyRecord | None = None) -> Scenario:
    """A stored scenario names the user's code, so it is not validated again."""
    own = {} if entry is None else entry.settings
    return Scenario.model_construct(**case.task["scenario"] | own)


def _spectrum(case: TaskRecord, entry: PolicyRecord | None = None) -> Spectrum:
    return spectrum(_scenario(case, entry))


def _in_words(case: TaskRecord) -> str:
    if all(entry.rule == "hap-only" for entry in case.entries):
        return f"{_spectrum(case).hap_mhz:g} MHz, the HAP's band, as no UAV serves."
    return _spectrum(case).in_words()


def on_spectrum(record: Record) -> list[str]:
    """Once, or for each value of a sweep that changes it; and for a policy that has its own."""
    differs = len({_in_words(case) for case in record.cases}) > 1
    found = []
    for case in record.cases:
        where = f" at {record.sweep}={show_value(case.value)}" if differs else ""
        found.append(f"Spectrum{where}: {_in_words(case)}")
        for entry in case.entries:
            own = _spectrum(case, entry)
            if own.in_words() == _spectrum(case).in_words():
                continue
            words = f"{own.hap_mhz:g} MHz." if entry.rule == "hap-only" else own.in_words()
            found.append(f"Spectrum of {entry.label}{where}: {words}")
    return list(dict.fromkeys(found))


def on_equal_spectrum(record: Record) -> list[str]:
    """Where UAVs have bands of their own, a gain over the HAP alone is partly one of spectrum.

    With traffic, the control gets the bands that reach users. Otherwise it gets the backhaul too.
    """
    has_traffic = all(_scenario(case).has_traffic for case in record.cases)
    sizes_mhz, with_less = set(), []
    for case in record.cases:
        relayed = [_spectrum(case, each) for each in case.entries if each.rule != "hap-only"]
        most = max(relayed, key=lambda each: each.total_mhz, default=None)
        if most is None or not most.uav_band_mhz:
            continue
        equal_mhz = most.users_mhz if has_traffic else most.total_mhz
        sizes_mhz.add((most.hap_mhz, equal_mhz))
        for entry in case.entries:
            if entry.rule == "hap-only" and _spectrum(case, entry).hap_mhz < equal_mhz:
                with_less.append(entry.label)
    if not sizes_mhz:
        return []
    figures, control = "", "... at each total above"
    if has_traffic:
        control += ", less its backhaul"
    if len(sizes_mhz) == 1:
        hap_mhz, equal_mhz = sizes_mhz.pop()
        figures, control = f", {hap_mhz:g} MHz against {equal_mhz:g}", f"{equal_mhz:g}e6"
    who = ", ".join(dict.fromkeys(with_less)) or "The HAP alone"
    note = (
        f"{who} has less spectrum{figures}, and gains over it include that. For the "
        f"equal-spectrum control, run hap-only with the setting bandwidth_hz={control}."
    )
    return [f"{note} {_WITHOUT_BACKHAUL}" if has_traffic else note]
