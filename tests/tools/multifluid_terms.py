"""Write the terms that no call of CoolProp lists: python -m tests.tools.multifluid_terms

The departure functions are read from the JSON text in CoolProp's compiled module. GERG's pure fluids, and which
function each of its pairs has, are recovered from samples of the Helmholtz energy.
"""

import json
import math
import re
from itertools import combinations
from pathlib import Path

import numpy as np
from CoolProp import CoolProp as CP
from numpy.lib.stride_tricks import sliding_window_view

from coolprop_dielectric import Fluid
from coolprop_dielectric.eos.multifluid.equation.from_coolprop import TERMS
from coolprop_dielectric.eos.multifluid.equation.terms import departure_terms, pure_terms

from ..support import GERG_COMPONENTS

_SAMPLED_T = 300.0
_DELTA = np.concatenate(
    [np.geomspace(0.01, 0.3, 8, endpoint=False), np.arange(0.3, 2.4, 0.05), np.geomspace(2.4, 60, 24)]
)
_RATIO = 1.12
_TAU = _RATIO ** np.arange(-4.0, 5.0)
_SHAPES = [(d, c) for c in range(7) for d in range(1, 9)]


def identify(sample):
    """Return a block of terms n δ^d τ^t exp(−δ^l), from a function that gives αr at one τ and several δ.

    A few of the possible shapes in δ explain all samples. Each shape's factor is a short sum of powers of τ, which
    Prony's method separates.
    """
    values = np.array([sample(tau, _DELTA) for tau in _TAU.tolist()]).T
    weights = 1 / np.abs(values).max(axis=1, keepdims=True)
    values *= weights
    shapes = np.array([_DELTA**d * np.exp(-(_DELTA**c) * (c > 0)) for d, c in _SHAPES]).T * weights
    norms = np.linalg.norm(shapes, axis=0)
    shapes /= norms

    # Weighting each shape by its last size drives those that are not needed to zero.
    size = np.ones(len(_SHAPES))
    for _ in range(10):
        size *= np.abs(np.linalg.lstsq(shapes * size, values, rcond=1e-15)[0]).max(axis=1)
    used = np.flatnonzero(size > 1e-6)
    factors = np.linalg.lstsq(shapes[:, used], values)[0]

    found = [(k, t) for k, factor in zip(used.tolist(), factors, strict=True) for t in _exponents(factor)]
    design = np.array([np.outer(shapes[:, k], _TAU**t).ravel() for k, t in found]).T
    lengths = np.linalg.norm(design, axis=0)
    n = np.linalg.lstsq(design / lengths, values.ravel())[0] / lengths
    rows = [(float(factor / norms[k]), t, *_SHAPES[k]) for (k, t), factor in zip(found, n, strict=True)]
    return {"type": "Power", **dict(zip("ntdl", map(list, zip(*rows, strict=True)), strict=True))}


def _exponents(values):
    for count in range(1, 5):
        _, singular, axes = np.linalg.svd(sliding_window_view(values, count + 1))
        if singular[-1] < 1e-10 * singular[0]:
            roots = np.roots(axes[-1][::-1])
            if np.isrealobj(roots) and (roots > 0).all():
                return (np.log(roots) / np.log(_RATIO)).round(3).tolist()
    raise ValueError("a factor is no short sum of powers of the temperature")


def _gerg_state(*names, backend="GERG2008"):
    state = CP.AbstractState(backend, "&".join(names))
    state.specify_phase(CP.iphase_gas)
    return state


def _sampler(name, backend="GERG2008"):
    """GERG refuses T outside its range, so τ is set by the amount: T_r grows with the square of an unscaled x."""
    state = _gerg_state(name, "Helium" if name == "Argon" else "Argon", backend=backend)
    T_reducing, rho_reducing = (state.get_fluid_constant(0, key) for key in (CP.iT_reducing, CP.irhomolar_reducing))

    def sample(tau, deltas):
        square = _SAMPLED_T * tau / T_reducing
        state.set_mole_fractions([math.sqrt(square), 0.0])
        values = []
        for rho in (deltas * (rho_reducing / square)).tolist():
            state.update(CP.DmolarT_INPUTS, rho, _SAMPLED_T)
            values.append(state.alphar() / math.sqrt(square))
        return values

    return sample


def _source(key):
    """Return the citation that CoolProp's bibliography has under a key, or else CoolProp's own words."""
    library = Path(CP.__file__).with_name("CoolPropBibTeXLibrary.bib").read_text(encoding="utf-8")
    entry = re.search(rf"^@\w+{{{re.escape(key)},(.*?)^}}", library, re.M | re.S)
    if not entry:
        return {"citation": f"CoolProp, which says: {key}"}
    fields = {name.lower(): re.sub(r'[{}\\"]', "", text) for name, text in re.findall(r"(\w+)\s*=\s*{(.*)}", entry[1])}
    parts = ("author", "title", "journal", "school", "institution", "volume", "pages", "year")
    citation = ", ".join(fields[name] for name in parts if name in fields)
    return {"citation": citation} | ({"doi": fields["doi"]} if "doi" in fields else {})


def _departure_functions():
    binary = Path(CP.__file__).read_bytes()
    inside = binary.index(b'"Npower"')
    blocks = json.loads(binary[binary.rindex(b"\0", 0, inside) + 1 : binary.index(b"\0", inside)])
    return {block.pop("Name"): {"source": _source(block.pop("BibTeX")), **block} for block in blocks}


def _gerg_function(pair, fluids, functions):
    """Return the name of the function that gives the pair's αr at δ = 1, or None if it has none."""
    state = _gerg_state(*pair)
    if not (weight := state.get_binary_interaction_double(0, 1, "Fij")):
        return None
    state.set_mole_fractions([0.5, 0.5])
    state.update(CP.DmolarT_INPUTS, state.rhomolar_reducing(), _SAMPLED_T)

    def value(terms):
        return sum(t.n * state.tau() ** t.t * math.exp(sum(factor for _, factor in t.in_delta)) for t in terms)

    wanted = 4 * (state.alphar() - sum(value(pure_terms(fluids[name])) for name in pair) / 2) / weight
    candidates = [name for name, block in functions.items() if block["type"] == "GERG-2008"]
    return min(candidates, key=lambda name: abs(value(departure_terms(functions[name])) - wanted))


def document():
    names = sorted(Fluid(dict.fromkeys(GERG_COMPONENTS, 1 / 21)).composition)
    fluids, functions = {name: identify(_sampler(name)) for name in names}, _departure_functions()
    pairs = {"&".join(pair): _gerg_function(pair, fluids, functions) for pair in combinations(names, 2)}
    # The two fluids whose equations GERG-2008 replaced.
    fluids |= {f"GERG2004::{name}": identify(_sampler(name, "GERG2004")) for name in ("CarbonMonoxide", "Isopentane")}
    return {
        "about": {
            "written_by": "python -m tests.tools.multifluid_terms",
            "taken_from": f"CoolProp {CP.get_global_param_string('version')} (MIT licence), in its notation",
            "gerg_source": _source("Kunz-JCED-2012"),
            "gerg_2004_source": _source("Kunz-BOOK-2007"),
        },
        "departure_functions": functions,
        "gerg_fluids": fluids,
        "gerg_pairs": {pair: name for pair, name in pairs.items() if name},
    }


if __name__ == "__main__":
    sections = {
        title: ",\n".join(f"    {json.dumps(name)}: {json.dumps(block)}" for name, block in blocks.items())
        for title, blocks in document().items()
    }
    text = ",\n".join(f'  "{title}": {{\n{lines}\n  }}' for title, lines in sections.items())
    TERMS.write_text(f"{{\n{text}\n}}\n", encoding="utf-8")
