"""Write docs/fluids.md from fluids/: python -m docs.pages.fluid_table"""

from collections import Counter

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
    if fluid.model == "blend":
        return ""
    T, rho = np.meshgrid(np.linspace(fluid.T_min, fluid.T_max, 200), np.linspace(0, fluid.rho_max, 50))
    values = shipped().fluids[fluid.name].models[fluid.model].relative_uncertainty(T, rho)
    return " to ".join(dict.fromkeys(f"{float(f'{100 * value:.2g}'):g}" for value in (values.min(), values.max())))


def short_source(citation):
    if not citation.startswith("Fitted to: "):
        return citation.partition(":")[0]
    parts = citation.removeprefix("Fitted to: ").split("; ")
    return ", ".join(
        f"[{s[4:]}](https://doi.org/{s[4:]})" if s.startswith("doi:") else s.partition(",")[0] for s in parts
    )


def render():
    fluids = available_fluids()
    counts = ", ".join(f"{count} `{quality}`" for quality, count in Counter(f.quality for f in fluids).most_common())
    lines = [
        "# Fluids",
        "",
        "<!-- Generated from fluids/ by `python -m docs.pages.fluid_table`. -->",
        "",
        f"{len(fluids)} fluids have a model: {counts}. The default model is listed first; `model=` selects another.",
        "u is the default's standard uncertainty of ε − 1, from its best region to its worst.",
        "[Ranges and uncertainties](accuracy.md) explains both.",
        "",
        "| Fluid | Models | Quality | T / K | Highest ρ / (mol/m³) | u / % | Source |",
        "| --- | --- | --- | --- | --- | --- | --- |",
    ]
    for fluid in fluids:
        models = ", ".join(dict.fromkeys((fluid.model, *fluid.models)))
        source = f"[{fluid.doi}](https://doi.org/{fluid.doi})" if fluid.doi else short_source(fluid.source)
        cells = [fluid.name, models, fluid.quality, f"{fluid.T_min:.4g} to {fluid.T_max:.4g}", f"{fluid.rho_max:.0f}"]
        lines.append("| " + " | ".join([*cells, uncertainty_span(fluid), source]) + " |")
    lines += ["", "## Without a model", "", "| Fluid | Reason |", "| --- | --- |"]
    lines += [f"| {name} | {reason} |" for name, reason in WITHOUT_A_MODEL.items()]
    lines.append(f"| Any that CoolProp gains after {TESTED_COOLPROP} | it needs a [fluid file](file-formats.md) |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
