"""The curves that are read: their usual names, their units, and the values that they can take."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from obcproc.core.arrays import Array

Curve = Literal["depth", "vp", "vs", "density", "resistivity", "gamma_ray"]


def squeezed(text: str) -> str:
    """The form in which names and units are compared: `g/cm³` and `G_CM3` are both `gcm3`."""
    plain = unicodedata.normalize("NFKC", text).casefold().replace("μ", "u").replace("ω", "ohm")
    return re.sub(r"[\W_]+", "", plain)


@dataclass(frozen=True)
class Unit:
    name: str
    spellings: str
    factor: float
    reciprocal: bool = False
    """A slowness or a conductivity."""

    def to_si(self, values: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return self.factor / values if self.reciprocal else self.factor * values


@dataclass(frozen=True)
class Quantity:
    names: str
    """Squeezed, the best first."""
    described_as: str
    """A pattern for the description in a LAS file."""
    units: tuple[Unit, ...]
    possible: tuple[float, float]
    """In SI. Samples outside are nulls."""
    usual: tuple[float, float]
    """The median in sediment that can hold hydrate: what a unit that is not stated is inferred from."""

    def unit(self, spelling: str) -> Unit | None:
        key = squeezed(spelling)
        return next((unit for unit in self.units if key in (squeezed(unit.name), *unit.spellings.split())), None)

    def match(self, name: str) -> tuple[int, str] | None:
        """The rank of a column's name, and the unit that the name ends in, as `vp_km_s` does."""
        key = squeezed(re.sub(r":\d+$", "", name))  # lasio numbers the curves that share a mnemonic
        for rank, known in enumerate(self.names.split()):
            rest = key.removeprefix(known)
            if key.startswith(known) and (not rest or (self.unit(rest) and re.search(r"[\W_]", name))):
                return rank, rest
        return None


_SPEED_UNITS = (
    Unit("m/s", "msec mps ms1", 1),
    Unit("km/s", "kmsec kms1", 1000),
    Unit("ft/s", "ftsec fs fps", 0.3048),
    Unit("us/ft", "usf usecft usecf uspf microsecft", 304800, reciprocal=True),
    Unit("us/m", "usecm uspm microsecm", 1e6, reciprocal=True),
    Unit("s/km", "msm", 1000, reciprocal=True),
)
OTHER_DATUMS = ("mbrf", "mbsl", "fbrf", "ftbrf", "fbsl", "depthwrf", "depthdrf", "depthlrf")
"""Units and names of depths that are below the rig floor or sea level."""

QUANTITIES: Mapping[Curve, Quantity] = {
    "depth": Quantity(
        "depthwmsf depthwsf depthlsf depthcsfa depthcsf depthdsf depthmbsf depthbsf mbsf depth dept dep md tvd tdep "
        "depthwrf depthdrf depthlrf",
        r"\bdepth\b",
        (
            Unit("m", "mbsf mbrf mbsl metre metres meter meters", 1),
            Unit("ft", "f feet foot fbsf ftbsf fbrf ftbrf fbsl", 0.3048),
            Unit("cm", "cmbsf", 0.01),
            Unit("km", "", 1000),
            Unit("0.1in", "1in", 0.00254),
        ),
        (-15000, 15000),
        (0, 15000),
    ),
    "vp": Quantity(
        "vp velp vco vpco pvel pwave pwavevelocity pvelocity vp1 vp2 velocity vel dtco dtc dtp dt dt4p dtlf dtln dtl "
        "ac actc sonic slowness",
        r"^(?!.*(shear|stoneley|porosity|integrated)).*(sonic|compressional|p.?wave)",
        _SPEED_UNITS,
        (300, 9000),
        (1300, 3900),
    ),
    "vs": Quantity(
        "vs vels svel swave swavevelocity svelocity vs1 vs2 dtsm dts dtsh dt4s",
        r"shear.*(slowness|velocity|transit|sonic)|(slowness|velocity|transit|sonic).*shear",
        _SPEED_UNITS,
        (10, 5500),
        (40, 2200),
    ),
    "density": Quantity(
        "rhob density bulkdensity rhoz rhom den dens zden dldn idro romt robb rho",
        r"bulk density(?!.*corr)",
        (
            Unit("kg/m3", "km3 kgm3", 1),
            Unit("g/cm3", "gcc gmcc gc3 gmcm3 grcc mgm3 tm3", 1000),
            Unit("lb/ft3", "pcf", 16.0185),
        ),
        (800, 4500),
        (1100, 3100),
    ),
    "resistivity": Quantity(
        "resistivity res rt rthrlt rdeep resd rd idph ild idid lld rild at90 af90 rla5 ring resring resbd bdav p40h "
        "a40h atr psr imph ilm idim rla3 lls sflu sfla r conductivity cond cild",
        r"deep.*(resistivity|induction|laterolog)",
        (
            Unit("ohm.m", "ohm ohms ohmmm ohmm2m ohmmeter ohmmetre ohmmeters", 1),
            Unit("mS/m", "mmho mmhos mmhom", 1000, reciprocal=True),
            Unit("S/m", "mhom", 1, reciprocal=True),
        ),
        (0.01, 1e5),
        (0.05, 1e4),
    ),
    "gamma_ray": Quantity(
        "gammaray gr gamma hsgr sgr ecgr grma gsgr hcgr cgr ngr",
        r"gamma.?ray",
        (Unit("API", "gapi apiunits cps", 1),),
        (0, 2000),
        (0, 2000),
    ),
}


def units_suggested_by(name: str, quantity: Quantity) -> list[Unit]:
    """A name says whether a curve is a speed or a slowness, and a resistivity or a conductivity."""
    key = squeezed(name)
    units = [unit for unit in quantity.units if unit.name != "lb/ft3"]
    if key.startswith(("dt", "ac", "slow", "cond", "cild")):
        return [unit for unit in units if unit.reciprocal] or units
    if key.startswith(("v", "pvel", "svel")) or quantity is QUANTITIES["resistivity"]:
        return [unit for unit in units if not unit.reciprocal]
    return units
