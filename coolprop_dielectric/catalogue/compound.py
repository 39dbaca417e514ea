"""A compound's constants from the `chemicals` package, as the fields of a liquid's file."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from .._base.arrays import Array
from ..models import liquid
from ..models.liquid import T_MIXED, onsager_dipole
from ..models.polarization import CM3, clausius_mossotti
from .files import FORMAT_VERSION

_ATMOSPHERE = 101325.0  # Pa
ESTIMATED_DENSITY = "Rackett's estimate from the critical volume"
# For each class of liquid, the medians among the handbook's: the exponent n of ε − 1 ∝ Tⁿ, and Kirkwood's g.
_CLASSES = {
    "acid": (-0.35, 1.0),
    "nonpolar": (liquid.NONPOLAR_EXPONENT, 1.0),
    "monoalcohol": (-2.6, 3.0),
    "protic": (-1.65, 1.8),
    "ether": (liquid.POLAR_EXPONENT, 1.2),
    "aprotic": (liquid.POLAR_EXPONENT, 1.0),
}
# The factor by which a listed dipole moment's g may differ from its class's. Some are plainly wrong.
_PLAUSIBLE_G = 2.5
# The critical compressibility that gives Rackett's equation its shape.
_RACKETT_Z = 0.26
# The critical temperature over the boiling point, where the first is not known.
_CRITICAL_OVER_BOILING = 1.45
# A listed density below this, in kg/m³, is the gas's.
_DENSEST_GAS = 200.0
# Water dissolves only a little of a liquid with more carbon atoms than this for each of oxygen or nitrogen.
_MOST_CARBONS = 3


def rounded(values: Any, digits: int = 6) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values]


def fitted_polynomial(T: Array, values: Array, tolerance: float) -> list[float]:
    """Return the polynomial in T − `T_MIXED` of the lowest degree that meets the values to a relative tolerance."""
    for degree in range(1, 6):
        coefficients = polynomial.polyfit(T - T_MIXED, values, degree, w=1 / values)
        if np.abs(polynomial.polyval(T - T_MIXED, coefficients) / values - 1).max() < tolerance:
            break
    return rounded(coefficients)


class Compound:
    """What the `chemicals` package knows of one. It prefers measurements, and takes no estimated melting point."""

    def __init__(self, cas: str, name: str, listed_as: str | None = None) -> None:
        """`listed_as` is any other CAS number under which the CRC Handbook gives its constants."""
        import chemicals
        from chemicals.miscdata import CRC_inorganic_data, CRC_organic_data

        self.cas, self.name = cas, name
        tables = (table for table in (CRC_organic_data, CRC_inorganic_data) if (listed_as or cas) in table.index)
        listed: Any = next((table.loc[listed_as or cas].dropna() for table in tables), {})
        self._listed_density = listed["rho"] if listed.get("rho", 0.0) > _DENSEST_GAS else None
        self.T_melting = _first_measured(chemicals.Tm, chemicals.Tm_methods, cas)
        self.T_boiling: Any = chemicals.Tb(cas) or listed.get("Tb")
        self.T_critical, self.p_critical, self.v_critical = chemicals.Tc(cas), chemicals.Pc(cas), chemicals.Vc(cas)
        if self.T_critical and self.T_critical < (self.T_boiling or 0.0):
            self.T_critical = None
        self.melting_enthalpy = _first_measured(chemicals.Hfus, chemicals.Hfus_methods, cas)
        self.refractive_index = listed.get("RI") or chemicals.RI(cas)[0]
        self.dipole = chemicals.dipole_moment(cas)
        try:
            identity = chemicals.search_chemical(cas)
        except ValueError:
            raise self._lacks("molar mass") from None
        self.molar_mass, self.smiles = identity.MW / 1000, identity.smiles or ""
        self.atoms = chemicals.simple_formula_parser(identity.formula)

    def _lacks(self, what: str) -> ValueError:
        return ValueError(
            f"the handbook has a permittivity of {self.name}, but the chemicals package has no {what} of it. "
            "Write a fluid file for it, or fit one with metrology.fit_liquid"
        )

    def kind(self, epsilon: float) -> str:
        """Return its class. In SMILES an oxygen atom at an end, with no double bond, bears a hydrogen atom."""
        hydroxyls = len(re.findall(r"^O(?![=\d])|(?<!=)O(?=\)|$)", self.smiles))
        if re.search(r"C\(=O\)O(\)|$)", self.smiles):
            return "acid"
        if epsilon < liquid.NONPOLAR_EPSILON:
            return "nonpolar"
        hetero = self.atoms.get("O", 0) + self.atoms.get("N", 0)
        if hydroxyls == hetero == 1:
            return "monoalcohol"
        if hydroxyls or re.search(r"C\(=O\)N(?![(\d])|(?<!\d)NC\(?=O", self.smiles):
            return "protic"
        return "ether" if set(self.smiles) <= set("CO()12") else "aprotic"

    def _density_curve(self) -> tuple[Callable[[float], float], str]:
        """Return the liquid's density in kg/m³ as a function of T, and its source."""
        from chemicals import dippr, volume

        if self.cas in volume.rho_data_VDI_PPDS_2.index:
            row = volume.rho_data_VDI_PPDS_2.loc[self.cas]
            terms = row.Tc, row.rhoc, row.A, row.B, row.C, row.D
            return lambda T: volume.volume_VDI_PPDS(T, *terms), "the VDI Heat Atlas"
        if self.cas in volume.rho_data_Perry_8E_105_l.index:
            row = volume.rho_data_Perry_8E_105_l.loc[self.cas]
            return lambda T: dippr.EQ105(T, row.C1, row.C2, row.C3, row.C4) * self.molar_mass, "Perry's Handbook"
        T_critical = self._highest_T()

        def shape(T: float) -> float:
            return float(1 / volume.Rackett(T, T_critical, 1.0, _RACKETT_Z))

        # The handbook gives a gas's density at some other temperature, which the package leaves out.
        if self._listed_density and (self.T_boiling or math.inf) > T_MIXED - 30:
            T_listed = min(max(T_MIXED, self.T_melting or 0.0), self.T_boiling or math.inf)
            scale = self._listed_density / shape(T_listed)
            return lambda T: scale * shape(T), "the CRC Handbook's one value with Rackett's equation"
        if self.v_critical:
            scale = self.molar_mass / self.v_critical / shape(T_critical)
            return lambda T: scale * shape(T), ESTIMATED_DENSITY
        raise self._lacks("density")

    def _highest_T(self) -> float:
        """Return the critical temperature, or what serves for it."""
        return float(self.T_critical or _CRITICAL_OVER_BOILING * (self.T_boiling or 550.0))

    def _density(self, T_min: float, T_max: float) -> dict[str, Any]:
        curve, source = self._density_curve()
        hottest = min(T_max + 50, 0.92 * self._highest_T())
        T = np.linspace(round(min(max(T_min - 40, T_min / 2), hottest - 20)), round(hottest), 40)
        return {
            "kind": "polynomial",
            "coefficients": fitted_polynomial(T, np.array([curve(each) for each in T.tolist()]), 1e-3),
            "unit": "kg/m3",
            "T_min_K": float(T[0]),
            "T_max_K": float(T[-1]),
            "source": f"Fitted to {source}, as in the chemicals package",
        }

    def _vapor_pressure(self) -> Callable[[float], float] | None:
        from chemicals import dippr, vapor_pressure

        if self.cas in vapor_pressure.Psat_data_Perrys2_8.index:
            row = vapor_pressure.Psat_data_Perrys2_8.loc[self.cas]
            return lambda T: float(dippr.EQ101(T, row.C1, row.C2, row.C3, row.C4, row.C5))
        if self.cas in vapor_pressure.Psat_data_VDI_PPDS_3.index:
            row = vapor_pressure.Psat_data_VDI_PPDS_3.loc[self.cas]
            return lambda T: float(vapor_pressure.Wagner(T, row.Tc, row.Pc, row.A, row.B, row.C, row.D))
        return None

    def boiling_point(self) -> dict[str, Any]:
        """Return the block of a fluid file, with Antoine's constants if a vapour-pressure curve is known."""
        if (curve := self._vapor_pressure()) is None:
            return {"T_K": round(self.T_boiling, 2), "source": "the chemicals package"}
        T = np.linspace(0.7, 1.15, 20) * self.T_boiling
        ln_p = np.log([curve(each) / _ATMOSPHERE for each in T.tolist()])
        # ln p = A − B/(T − C) is linear in A, B + AC and C once it is multiplied by T − C.
        A, constant, C = np.linalg.lstsq(np.array([T, -np.ones_like(T), ln_p]).T, ln_p * T, rcond=None)[0]
        B = constant - A * C
        source = "Fitted to the curve of Perry's Handbook or the VDI Heat Atlas, as in the chemicals package"
        return dict(zip(("T_K", "B_K", "C_K"), rounded([B / A + C, B, C], 5), strict=True)) | {"source": source}

    def constants(self, T_min: float, T_max: float) -> dict[str, Any]:
        """Return the fields of its fluid file that describe the substance, for data between two temperatures."""
        source = "the chemicals package"
        fields: dict[str, Any] = {
            "molar_mass": {"value": round(self.molar_mass, 9), "unit": "kg/mol", "source": source},
            "liquid_density": self._density(T_min, T_max),
        }
        # The package has some boiling points under vacuum, and some melting points of other compounds.
        if self.T_boiling and self.T_boiling > (self.T_melting or 0.0):
            fields["boiling_point"] = self.boiling_point()
        if self.T_melting:
            enthalpy = {"enthalpy_J_mol": round(self.melting_enthalpy)} if self.melting_enthalpy else {}
            fields["melting_point"] = {"T_K": round(self.T_melting, 2), **enthalpy, "source": source}
        if self.T_critical and self.p_critical and self.v_critical:
            point = rounded([self.T_critical, 1 / self.v_critical, self.p_critical], 5)
            fields["critical_point"] = dict(zip(("T_K", "rho_mol_m3", "p_Pa"), point, strict=True)) | {"source": source}
        return fields

    def molecule(self, epsilon: float, T: float) -> dict[str, float]:
        """Return its polarizability and dipole moment, which the mixing rule needs, given its ε at one temperature."""
        curve = self._density_curve()[0]
        rho = curve(min(T, 0.92 * self._highest_T())) / self.molar_mass
        if not self.refractive_index or not 1.1 < self.refractive_index < 1.8:
            return {}
        square = min(self.refractive_index**2, epsilon)
        unordered, g = onsager_dipole(epsilon, square, T, rho), _CLASSES[self.kind(epsilon)][1]
        dipole = unordered / math.sqrt(g)
        is_plausible = self.dipole and 1 / _PLAUSIBLE_G < (dipole / self.dipole) ** 2 < _PLAUSIBLE_G
        if is_plausible or (self.dipole is not None and self.kind(epsilon) == "nonpolar" and self.dipole < dipole):
            dipole = self.dipole
        refraction = float(clausius_mossotti(np.array(square - 1))) / rho
        return {"A": round(refraction / CM3, 3), "mu": round(dipole, 3)}

    def exponent(self, epsilon: float) -> float:
        return _CLASSES[self.kind(epsilon)][0]

    def _splits_from_water(self) -> bool:
        hetero, others = self.atoms.get("O", 0) + self.atoms.get("N", 0), self.atoms.keys() - {"C", "H", "O", "N"}
        return bool(others) or "[N+]" in self.smiles or self.atoms.get("C", 0) > _MOST_CARBONS * hetero

    def document(self, model: dict[str, Any]) -> dict[str, Any]:
        """Return its fluid file, given its model's block without the molecule's coefficients."""
        span, coefficients = model["range"], model["coefficients"]
        T = min(max(T_MIXED, span["T_min_K"]), span["T_max_K"])
        epsilon = float(polynomial.polyval(T - T_MIXED, coefficients["epsilon"]))
        model = {**model, "coefficients": coefficients | self.molecule(epsilon, T)}
        fields = self.constants(span["T_min_K"], span["T_max_K"])
        if ESTIMATED_DENSITY in fields["liquid_density"]["source"]:
            model["quality"] = "estimated"
        if self._splits_from_water():
            fields["mixes_with_water"] = False
        identity = {"format_version": FORMAT_VERSION, "name": self.name, "cas": self.cas}
        return identity | fields | {"models": {"liquid": model}}


def _first_measured(look_up: Callable[..., Any], methods: Callable[[str], list[str]], cas: str) -> float | None:
    method = next((name for name in methods(cas) if name != "JOBACK"), None)
    return float(look_up(cas, method=method)) if method else None
