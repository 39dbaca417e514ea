"""Write docs/fluids.md from fluids/: python -m docs.pages.fluid_table"""

import numpy as np

from coolprop_dielectric import available_fluids
from coolprop_dielectric.catalogue.registry import shipped
from tests.support import ROOT, TESTED_COOLPROP

PAGE = ROOT / "docs" / "fluids.md"
WITHOUT_A_MODEL = {
    "R1336mzz(Z)": "polar, and no dipole moment or measurement was found",
    "SES36": "a blend of R365MFC and a perfluoropolyether, which has no model",
}


def uncertainty_span(fluid):
    T, rho = np.meshgrid(np.linspace(fluid.T_min, fluid.T_max, 200), np.linspace(0, fluid.rho_max, 50))
    values = shipped().fluids[fluid.name].models[fluid.model].relative_uncertainty(T, rho)
    return "–".join(dict.fromkeys(f"{float(f'{100 * value:.2g}'):g}" for value in (values.min(), values.max())))


def _references(fluids):
    by_source = {}
    for fluid in fluids:
        by_source.setdefault(f"[{fluid.doi}](https://doi.org/{fluid.doi})", []).append(fluid)
    return [f"- {source}: {_listed(group)}" for source, group in by_source.items()]


def _listed(fluids):
    return ", ".join(f"{fluid.name} ({uncertainty_span(fluid)})" for fluid in fluids) + "."


def _names(fluids):
    return "; ".join(fluid.name for fluid in fluids) + "."


def render():
    fluids = available_fluids()
    liquids, blends = ([fluid for fluid in fluids if fluid.model == model] for model in ("liquid", "blend"))
    others = [fluid for fluid in fluids if fluid not in (*liquids, *blends)]
    reference, fitted, estimated = (
        [fluid for fluid in others if fluid.quality == quality] for quality in ("reference", "fitted", "estimated")
    )
    salts = [name for name, fluid in shipped().fluids.items() if fluid.models and fluid.default.is_salt]
    further = {}
    for fluid in others:
        for model in sorted(set(fluid.models) - {fluid.model}):
            further.setdefault(model, []).append(fluid.name)
    parts = [
        "# Fluids",
        "<!-- Generated from fluids/ by `python -m docs.pages.fluid_table`. -->",
        "`coolprop-dielectric fluids` and `available_fluids()` give each fluid's range and source. In brackets here is "
        "the [standard uncertainty](accuracy.md) in percent of ε − 1, from the model's best region to its worst.",
        "## Published correlations",
        "\n".join(_references(reference)),
        "## Fitted to measurements",
        _listed(fitted),
        "## Estimated from molecular data",
        _listed(estimated),
        "## Liquids with no equation of state",
        "At their data these are uncertain by 1.5 to 4 %, except MTBE, which is estimated to 15 %.",
        _names(liquids),
        "## Salts and blends",
        f"In water: {', '.join(salts)}.",
        "The blends are `Air`, `SeaWater` and each of CoolProp's named mixtures, such as `R410A` and `Amarillo.mix`.",
        "## Other models",
        "`model=` selects these.",
        "\n".join(f"- `{model}`: {', '.join(names)}" for model, names in further.items()),
        "## Without a model",
        "\n".join(f"- {name}: {reason}." for name, reason in WITHOUT_A_MODEL.items()),
        f"Any fluid that CoolProp gains after {TESTED_COOLPROP} needs a [fluid file](file-formats.md).",
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
