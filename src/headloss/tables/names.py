"""Column headings as people write them: the name, the unit, and the quantity meant."""

from __future__ import annotations

import re
import unicodedata

from headloss import units
from headloss.columns import Column

# For each quantity: its symbols, its names, and the kinds of unit it comes in.
_QUANTITIES = {
    "loss": (
        "hf|hl|dp|dh|delta ?[ph]|pd|hw",
        "head ?loss(es)?|loss(es)?|perdas?|perdidas?|pressure ?(drop|diff(erence|erential)?)"
        "|diff(erential)? pressure|(pressao|presion) diferencial"
        "|(queda|caida|diferenca|diferencia|diferencial) (de )?(pressao|presion)",
        ("pressure", "length"),
    ),
    "flow": (
        "q|qv|vaz",
        "flow ?(rate)?|discharge|vazao|vazoes|caudal(es)?|gasto|flujo|fluxo|descarga",
        ("flow",),
    ),
    "pressure": (
        "p|h|pin|pout|pe|ps|pres|press",
        "pressures?|pressao|pressoes|presion(es)?|head|carga",
        ("pressure", "length"),
    ),
    "temperature": ("t|tw|temp", "temperature|temperatura", ("temperature",)),
    "time": (
        "t",
        "time ?(stamp)?|date ?time|elapsed|clock|tempo|tiempo|hora|horario|instante|millis|seconds|segundos",
        ("time",),
    ),
}
# Words that make a column a statistic of the quantity, or something else named after it.
_NOT_THE_QUANTITY = re.compile(
    r"\b(u|ua|ub|uc|s|sd|se|sem|std|stdev|sigma|cv|var|variance|variancia|dev|deviation|desv|desvio"
    r"|desviacion|err|error|erro|unc|uncertainty|incerteza|incertidumbre|residuals?|residuos?"
    r"|ln|log|coef\w*|factor|fator|exponent|expoente|ratio|valor|value p|p value|target|alvo"
    r"|setpoint|truth|predicted|fitted|estimad[ao]|velocity|velocidade|velocidad|regime)\b"
)
_BRACKETED = re.compile(r"(.*?)\s*(?:\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\])", re.DOTALL)
_LONGEST_HEADING = 200


def unit_label(text: str) -> str | None:
    """A unit in its stored spelling when it is known, else as written."""
    text = text.strip()
    return None if text in ("", "-", "–", "—") else units.canonical(text) or text


def split_heading(heading: str) -> tuple[str, str | None]:
    """A heading's name and unit.

    >>> split_heading("Vazão (m³ h⁻¹)"), split_heading("P_in_kPa"), split_heading("P_in")
    (('Vazão', 'm3/h'), ('P_in', 'kPa'), ('P_in', None))
    """
    heading = " ".join(heading.split())
    if len(heading) > _LONGEST_HEADING:
        return heading, None
    if match := _BRACKETED.fullmatch(heading):
        return match[1].rstrip(" ,_"), unit_label(match[2] or match[3] or "")
    for gap in re.finditer(r",? (?:in|em|en|/|-) |, ?|[ _/]", heading):
        name, rest = heading[: gap.start()], heading[gap.end() :]
        unit = units.canonical(rest.replace("_", "/"))
        if name and unit and _is_surely_unit(name, rest, unit):
            return name, unit
    return heading, None


def _is_surely_unit(name: str, written: str, unit: str) -> bool:
    """Without brackets, the `in` of `P_in` and the `A` of `Filter A` are no units."""
    kind = units.kind_of(unit)
    if (
        kind is None
        or written.lower().startswith(("in", "min"))
        or units.canonical(f"{name}/{written}")
    ):
        return kind == "time" and _named(name, kind) == "time"
    if kind in ("flow", "pressure", "velocity") or written in (
        "mm",
        "cm",
        "ms",
        "mA",
        "mV",
        "°C",
        "ºC",
        "%",
    ):
        return written != "PA"
    return (
        written in ("m", "s", "h", "C") + tuple(w for w in [written] if len(w) > 2)
        and _named(name, kind) is not None
    )


def _words(name: str) -> str:
    """Lower-case words without accents: `ΔP_in2` gives `delta p in 2`."""
    name = re.sub("[Δ∆δ]", " delta ", name).replace("σ", " sigma ").replace("±", " sd ")
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", plain.casefold()))


def _named(name: str, kind: str | None) -> str | None:
    words = _words(name)
    if _NOT_THE_QUANTITY.search(words):
        return None
    if words == "t" and kind is None:
        return "time" if name == "t" else "temperature"
    for quantity, (symbols, names, kinds) in _QUANTITIES.items():
        if re.search(rf"^({symbols})\b|\b({names})\b", words) and kind in (None, *kinds):
            return quantity
    return None


def recognise(column: Column) -> str | None:
    """The quantity a column holds: "flow", "loss", "pressure", "temperature", "time" or None.

    The name decides, and a known unit must agree with it: `Tf (m/h)` is no temperature.
    """
    kind = units.kind_of(column.unit)
    if kind is None and units.canonical(column.unit or ""):
        return None
    quantity = _named(column.name[:_LONGEST_HEADING], kind)
    return quantity if column.is_numeric or quantity == "time" else None
