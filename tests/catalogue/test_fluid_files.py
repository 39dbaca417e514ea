"""The shipped fluid files, and users' own."""

import json
import pickle
import re

import pytest
from CoolProp import CoolProp as CP
from scipy import constants

from coolprop_dielectric import Fluid, PropsSI, available_fluids, load_fluids, unload_fluids
from coolprop_dielectric.catalogue import coolprop_names
from coolprop_dielectric.catalogue.files import read_fluid_file
from coolprop_dielectric.catalogue.registry import shipped

from ..support import MODELS, ROOT, fluid_document, on_the_tested_coolprop, quiet, reference

pytestmark = pytest.mark.usefixtures("own_fluids")
STATE = {"T": 300.0, "rho": 2000.0}


def coefficients(name, model=None):
    document = fluid_document(name)
    return document["models"][model or document["default_model"]]["coefficients"]


@pytest.mark.parametrize("path", sorted((ROOT / "fluids").glob("*.json")), ids=lambda path: path.stem)
def test_shipped_files(path):
    document = read_fluid_file(path)
    assert document["name"] == path.stem
    if "models" in document:
        record = shipped().fluids[path.stem].default
        if record.is_liquid or record.is_salt:
            # A file must not hide a fluid that CoolProp has an equation for.
            assert document.get("cas") not in coolprop_names.fluid_spellings()
            assert all(model["source"]["citation"] for model in document["models"].values())
            return
        # CoolProp has these two only in solution.
        if path.stem not in ("EthyleneGlycol", "Glycerol"):
            assert document["cas"] == CP.get_fluid_param_string(path.stem, "CAS")
        default = document["models"][document["default_model"]]
        assert default["quality"] != "reference" or default["source"]["doi"]
        for model in document["models"].values():
            assert model["range"]["basis"]
            assert model["uncertainty"]["basis"]


@on_the_tested_coolprop
def test_characteristic_volumes_are_coolprops_reducing_volumes():
    for record in MODELS:
        if record.fluid in CP.FluidsList():
            assert record.volume * CP.PropsSI("rhomolar_reducing", record.fluid) == pytest.approx(1, rel=1e-14)


@pytest.mark.parametrize("path", sorted((ROOT / "fluids" / "pairs").glob("*.json")), ids=lambda path: path.stem)
def test_shipped_pairs(path):
    assert read_fluid_file(path)["pair"] == path.stem.split("+")


def test_coefficients_are_as_printed():
    for row in reference("coefficients_harvey_lemmon").to_dict("records"):
        assert coefficients(row["fluid"], "harvey-lemmon" if row["fluid"] in ("Helium", "Neon") else None) == {
            key: row[key] for key in ["a0", "a1", "A_mu", "b0", "b1", "c0", "c1", "D"]
        }
    for row in reference("coefficients_harvey_mountain").itertuples(index=False):
        assert tuple(coefficients(row.fluid).values()) == row[1:]
    assert coefficients("Water")["N"] == list(reference("coefficients_iapws_r8_97").value[:11])


def test_carbon_monoxide_follows_from_its_gas_value_and_dipole_moment():
    dipole = 0.1098e-21 / constants.c
    A_mu = 1e6 * constants.N_A * dipole**2 / (9 * constants.epsilon_0 * constants.k)
    total = 1e6 * 0.00065 / 3.00065 / CP.PropsSI("Dmolar", "T", 293.15, "P", 101325, "CO")
    stored = fluid_document("CarbonMonoxide")["models"]["gas-value"]["coefficients"]
    assert (stored["A_mu"], stored["a0"]) == (round(A_mu, 2), round(total - A_mu / 293.15, 4))


def own_methane():
    document = fluid_document("Methane")
    model = document["models"]["harvey-lemmon"]
    model["coefficients"]["a0"] *= 1.01
    model["source"] = {"citation": "Müller's cell, 25 °C"}
    return {**document, "name": "CH4", "default_model": "mine", "models": {"mine": model}}


def test_a_users_model_becomes_the_default_and_the_shipped_one_stays(tmp_path):
    before = Fluid("Methane")
    shipped = PropsSI("epsilon", "T", 300, "Dmolar", 2000, "Methane")
    (tmp_path / "mine.json").write_text(json.dumps(own_methane()), encoding="utf-8")
    assert load_fluids(tmp_path) == ["Methane"]
    assert (PropsSI("epsilon", "T", 300, "Dmolar", 2000, "Methane") - 1) / (shipped - 1) == pytest.approx(1.01, 1e-3)
    assert Fluid("Methane", model="harvey-lemmon").permittivity(**STATE) == before.permittivity(**STATE) == shipped
    assert {fluid.name: fluid.model for fluid in available_fluids()}["Methane"] == "mine"
    unload_fluids()
    assert PropsSI("epsilon", "T", 300, "Dmolar", 2000, "Methane") == shipped


def test_a_fluid_that_coolprop_lacks_works_from_density(tmp_path):
    (tmp_path / "a.json").write_text(
        json.dumps({**own_methane(), "name": "Silane", "cas": "7803-62-5", "aliases": []}), encoding="utf-8"
    )
    blend = {"mole_fractions": {"silane": 0.1, "N2": 0.9}, "source": {"citation": "cylinder label"}}
    (tmp_path / "0.json").write_text(
        json.dumps({"format_version": 1, "name": "Cylinder", "blend": blend}), encoding="utf-8"
    )
    load_fluids(tmp_path)
    assert Fluid("Silane").permittivity(**STATE) > Fluid("Cylinder").permittivity(**STATE) > 1
    with pytest.raises(ValueError, match="no equation of state for Silane"):
        Fluid("Silane").permittivity(T=300, p=1e5)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_files_as_editors_save_them(tmp_path, encoding):
    text = json.dumps(own_methane(), indent=2, ensure_ascii=False).replace("\n", "\r\n")
    (tmp_path / "MINE.JSON").write_bytes(text.encode(encoding))
    (tmp_path / "._MINE.JSON").write_bytes(b"\0\5\26\7")
    load_fluids(tmp_path)
    assert {fluid.name: fluid.source for fluid in available_fluids()}["Methane"] == "Müller's cell, 25 °C"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format_version": 2', '"format_version": 99', "'format_version'.*upgrade"),
        ('"format_version": 2, ', "", "format_version"),
        ('"a1": 0.0133', '"a1": "0,0133"', "models.mine.coefficients.a1"),
        ('"a1": 0.0133', '"a1": NaN', "coefficients.a1.*finite"),
        ('"a1": 0.0133', '"a1": 1' + "0" * 400, "coefficients.a1.*finite"),
        ('"a1": 0.0133', '"a1": 0.0133, "a1": 1', "'a1'.*twice"),
        ('"a1": 0.0133, ', "", "coefficients.*'a1' is a required"),
        ('"a1": 0.0133', '"a1": 0,0133', "not valid JSON at line 1"),
        ('"A_mu": 0.0', '"Amu": 0.0', "Amu.*Did you mean 'A_mu'"),
        ('"c0": -352.97', '"c0": -35297', "coefficients.*does not rise"),
        ('"a0": "cm3/mol"', '"a0": "m3/mol"', "units.a0"),
        ('"kind": "harvey-lemmon"', '"kind": "magic"', "kind"),
        ('"quality": "reference"', '"quality": "great"', "quality"),
        ('"T_max_K": 625.0', '"T_max_K": 6', "T_min_K.*above"),
        ('"default_model": "mine"', '"default_model": "other"', "default_model"),
        ('"C1"', '"C2"', "aliases.*already means Ethane"),
        ('"value": 9.86', '"value": 986000.', "not valid JSON|characteristic_volume"),
        ("{", "[" * 100000, "nested too deeply"),
        ("{", " " * 1000000 + "{", "larger than the limit"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_file_is_refused_with_file_and_field_and_nothing_is_loaded(tmp_path, old, new, cause):
    text = json.dumps(own_methane())
    assert old in text
    argon = fluid_document("Argon")
    (tmp_path / "a.json").write_text(json.dumps({**argon, "aliases": ["good one"]}), encoding="utf-8")
    (tmp_path / "bad.json").write_text(text.replace(old, new, 1), encoding="utf-8")
    with pytest.raises(ValueError, match=re.escape("bad.json") + f".*({cause})"):
        load_fluids(tmp_path)
    with pytest.raises(ValueError, match="unknown fluid"):
        Fluid("good one")


@pytest.mark.parametrize(("term", "value"), [("n1", 1e9), ("n2", -1.0)])
def test_coefficients_that_overflow_are_refused(tmp_path, term, value):
    document = fluid_document("HydrogenSulfide")
    document["models"]["harvey-mountain"]["coefficients"][term] = value
    (tmp_path / "bad.json").write_text(json.dumps(document), encoding="utf-8")
    with pytest.raises(ValueError, match=r"bad\.json.*coefficients"):
        load_fluids(tmp_path)


@quiet
def test_files_of_format_version_1_keep_their_results():
    """The files are frozen as users stored them. The expected numbers are regression values."""
    load_fluids(ROOT / "tests" / "data" / "format_1")
    for name, model, epsilon in reference("format_1_regression").fillna("").itertuples(index=False):
        assert Fluid(name, model=model or None).permittivity(**STATE) == pytest.approx(epsilon, rel=1e-12), name


def test_missing_paths(tmp_path):
    with pytest.raises(ValueError, match="holds no"):
        load_fluids(tmp_path)
    with pytest.raises(ValueError, match=r"absent\.json: cannot be read"):
        load_fluids(tmp_path / "absent.json")


@quiet
@pytest.mark.parametrize("release", ["2989cf2", "a47caac", "d80b7e3"])
def test_a_releases_own_files_give_its_results(release, own_fluids):
    load_fluids(ROOT / "tests" / "data" / f"fluids_{release}")
    for row in reference("fluids_regression").query("release == @release").itertuples():
        assert Fluid(row.fluid).permittivity(T=row.T_K, rho=row.rho_mol_m3) == pytest.approx(row.epsilon, rel=1e-12)


@quiet
def test_a_component_is_its_file(tmp_path, own_fluids):
    """A made-up fluid that CoolProp lacks, with nitrogen's model and constants."""
    nitrogen = fluid_document("Nitrogen")
    own = {key: nitrogen[key] for key in ("characteristic_volume", "default_model", "models")}
    own |= {"format_version": 4, "name": "Tracer", "molar_mass": {"value": 0.028, "unit": "kg/mol"}}
    own["critical_point"] = {"T_K": 126.0, "rho_mol_m3": 11_200.0, "p_Pa": 3.4e6}
    (tmp_path / "own.json").write_text(json.dumps(own), encoding="utf-8")
    load_fluids(tmp_path)
    fluids = Fluid("Tracer"), Fluid("Tracer=0.5, C1=99.5"), Fluid("Tracer=50 wt%, N2=50 wt%")
    stored = pickle.dumps(fluids)
    unload_fluids()
    pure, trace, by_mass = pickle.loads(stored)
    assert pure.molar_mass == 0.028
    assert pure.state(T=300, rho=100).rho_mass == pytest.approx(2.8)
    assert by_mass.composition["Tracer"] == pytest.approx(0.5, abs=2e-4)
    state, expected = trace.state(T=300, p=5e6, phase="gas"), Fluid("N2=0.5, C1=99.5").permittivity(T=300, p=5e6)
    assert state.phase == "gas"
    assert state.epsilon == pytest.approx(expected, abs=state.uncertainty)


@pytest.mark.parametrize(
    "identity",
    [
        {"name": "Acetonitrile", "cas": "75-05-8", "aliases": ["IPA", "DEA"]},
        {"name": "2-Propanol", "cas": "67-63-0", "aliases": []},
        {"name": "R401A", "cas": "-", "aliases": ["SeaWater"]},
    ],
    ids=lambda identity: identity["name"],
)
def test_an_older_file_keeps_a_name_that_a_shipped_liquid_or_blend_now_has(identity, tmp_path, own_fluids):
    own = fluid_document("R152A") | {"format_version": 2} | identity
    (tmp_path / "own.json").write_text(json.dumps(own), encoding="utf-8")
    assert load_fluids(tmp_path) == [identity["name"]]
    for name in (identity["name"], *identity["aliases"]):
        assert list(Fluid(name).composition) == [identity["name"]]
        assert Fluid(name).permittivity(T=300, rho=40) == Fluid("R152A").permittivity(T=300, rho=40)
    assert Fluid("Isopropanol").state(T=300, p=1e5).phase == "liquid"


@pytest.mark.parametrize(
    ("fluid", "coefficient", "value"),
    [("Water", "mu", 1.85), ("Water", "mu", 1e308), ("Water", "eps0", 1e-320), ("HydrogenSulfide", "c_g", 1e308)],
)
def test_a_coefficient_that_overflows_is_refused_with_its_field(fluid, coefficient, value, tmp_path):
    document = fluid_document(fluid)
    document["models"][document["default_model"]]["coefficients"][coefficient] = value
    (tmp_path / "own.json").write_text(json.dumps(document), encoding="utf-8")
    with pytest.raises(ValueError, match=r"coefficients.*too large"):
        load_fluids(tmp_path / "own.json")


@pytest.mark.parametrize("coefficients", [[0], [0.78], [780, 1e308]])
def test_an_impossible_liquid_density_is_refused_with_its_field(coefficients, tmp_path):
    document = json.loads(next(ROOT.glob("fluids/**/Acetonitrile.json")).read_bytes())
    document["liquid_density"]["coefficients"] = coefficients
    (tmp_path / "own.json").write_text(json.dumps(document), encoding="utf-8")
    with pytest.raises(ValueError, match=r"liquid_density.coefficients.*a density in kg/m3"):
        load_fluids(tmp_path / "own.json")
