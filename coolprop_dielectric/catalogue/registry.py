"""The fluids in use: the shipped files, and those that the user loaded over them."""

from __future__ import annotations

import json
import os
import re
import threading
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from .._base.caches import clearable
from .._base.errors import DielectricWarning, similar, warn
from .._base.lazy import lazy
from ..models import liquid
from ..models.base import Block
from . import coolprop_names
from .files import read_fluid_file
from .records import FluidRecord

_PACKAGE = Path(__file__).resolve().parent.parent
# The wheel carries the files inside the package; in a checkout they lie beside it.
SHIPPED = _PACKAGE / "fluids" if (_PACKAGE / "fluids").is_dir() else _PACKAGE.parent / "fluids"
PAIR_SIGN = " & "
# A file of an earlier format version was written when the shipped liquids' names were free, and so it keeps them.
_FIRST_WITH_LIQUIDS = 4


def name_key(name: str) -> str:
    """Return `name` without what people vary: case, spaces, dashes, brackets and subscripts."""
    return re.sub(r"[\s_()\-‐‑–]", "", unicodedata.normalize("NFKC", name).casefold())


class Catalogue:
    """A fixed set of fluids. Loading a file makes a new one, so that it can serve as a cache key."""

    def __init__(self, fluids: Mapping[str, FluidRecord], pairs: Mapping[frozenset[str], Block]) -> None:
        self.fluids = fluids
        self.pairs = pairs  # each pair file's blocks, by mixing rule or backend

    @lazy
    def spellings(self) -> dict[str, str]:
        return {s: f.name for f in self.fluids.values() for s in (*f.aliases, f.cas, f.name) if s}

    @lazy
    def _by_key(self) -> dict[str, str]:
        return {name_key(spelling): name for spelling, name in self.spellings.items()}

    def own_name(self, spelling: str) -> str | None:
        """Return the name of the fluid whose file lists `spelling`."""
        return self._by_key.get(name_key(spelling))

    def name(self, spelling: str) -> str | None:
        """Return the name of a fluid that has a file or that CoolProp knows."""
        return self.own_name(spelling) or _coolprop_by_key().get(name_key(spelling))

    def with_file(self, path: Path) -> tuple[Catalogue, str]:
        """Return a catalogue that also holds the file at `path`, and the fluid's name."""
        document = read_fluid_file(path)
        if "pair" in document:
            return self._with_pair(path, document)
        if document["format_version"] < _FIRST_WITH_LIQUIDS:
            spellings = document["name"], document.get("cas", ""), *document.get("aliases", ())
            return self._giving_up(spellings)._with_fluid(path, document)
        return self._with_fluid(path, document)

    def _giving_up(self, spellings: Iterable[str]) -> Catalogue:
        """Return it with these names free, where they are those of a shipped fluid that CoolProp lacks."""
        fluids = dict(self.fluids)
        for spelling in spellings:
            key, name = name_key(spelling), self.own_name(spelling)
            if name not in fluids or self.fluids[name] is not shipped().fluids.get(name) or key in _coolprop_by_key():
                continue
            record = fluids[name]
            if not (record.components or record.default.is_liquid):
                continue
            if key == name_key(name):
                del fluids[name]
            else:
                aliases = tuple(alias for alias in record.aliases if name_key(alias) != key)
                fluids[name] = replace(record, aliases=aliases, cas="" if key == name_key(record.cas) else record.cas)
        return Catalogue(fluids, self.pairs)

    def _with_fluid(self, path: Path, document: Block) -> tuple[Catalogue, str]:
        # A liquid's file stands by itself, so CoolProp is not loaded to ask what it calls the fluid.
        is_liquid = any(block["kind"] == liquid.KIND for block in document.get("models", {}).values())
        known_as = self.own_name if is_liquid else self.name
        name = known_as(document["name"]) or document["name"].strip()
        earlier = self.fluids.get(name)
        record = FluidRecord.from_json(document, name, earlier.component if earlier else None)
        for field, spellings in (("aliases", record.aliases), ("cas", [record.cas] if record.cas else [])):
            for spelling in spellings:
                if (owner := known_as(spelling)) not in (None, name):
                    raise ValueError(f"{path}: field '{field}': {spelling!r} already means {owner}")
        if earlier:
            if bool(earlier.components) != bool(record.components):
                kind = "a blend" if earlier.components else "a pure fluid"
                raise ValueError(f"{path}: field 'name': {name} is already {kind}; choose another name")
            record = replace(
                record,
                cas=record.cas or earlier.cas,
                aliases=tuple(dict.fromkeys(earlier.aliases + record.aliases)),
                default_model=record.default_model or earlier.default_model,
                models={key: replace(model, component=record.component) for key, model in earlier.models.items()}
                | dict(record.models),
                saft=record.saft or earlier.saft,
            )
        if not (record.models or record.components):
            raise ValueError(f"{path}: field 'models': {name} has no permittivity model yet, so one is required")
        return Catalogue({**self.fluids, name: record}, self.pairs), name

    def _with_pair(self, path: Path, document: Block) -> tuple[Catalogue, str]:
        names = [self.name(spelling) or spelling.strip() for spelling in document["pair"]]
        if names[0] == names[1]:
            raise ValueError(f"{path}: field 'pair': both names mean {names[0]}")
        pair = frozenset(names)
        if block := document.get("phase_split"):
            if (first := self.name(block["first"])) not in pair:
                raise ValueError(f"{path}: field 'phase_split.first': {block['first']!r} is neither of the pair")
            document = {**document, "phase_split": {**block, "first": first}}
        merged = {**self.pairs.get(pair, {}), **document}
        return Catalogue(self.fluids, {**self.pairs, pair: merged}), PAIR_SIGN.join(sorted(names))

    def check_references(self, name: str) -> None:
        """Raise unless the fluids that a blend or a pair names are there. They may come from a later file."""
        if name in self.fluids:
            self.blend_components(self.fluids[name])
            return
        for part in name.split(PAIR_SIGN):
            if part not in self.fluids or self.fluids[part].components:
                raise ValueError(f"field 'pair': {part!r} is not a pure fluid with a model")

    def blend_components(self, blend: FluidRecord) -> list[tuple[FluidRecord, float]]:
        parts = []
        for spelling, fraction in blend.components.items():
            part = self.fluids.get(self.name(spelling) or "")
            if part is None or part.components:
                raise ValueError(f"field 'blend.mole_fractions': {spelling!r} is not a pure fluid with a model")
            parts.append((part, fraction))
        return parts


@clearable
@cache
def _coolprop_by_key() -> dict[str, str]:
    return {name_key(spelling): name for spelling, name in coolprop_names.fluid_spellings().items()}


@cache
def shipped() -> Catalogue:
    # The tests hold these files to the schema, which spares every start-up the check.
    if not (documents := _documents(SHIPPED)):
        raise FileNotFoundError(
            f"the fluid files are missing from {_PACKAGE}. Install the package again; in a frozen program, include its "
            "data files, as PyInstaller's --collect-all coolprop_dielectric does"
        )
    fluids = {document["name"]: FluidRecord.from_json(document, document["name"]) for document in documents}
    return Catalogue(fluids, {frozenset(document["pair"]): document for document in _documents(SHIPPED / "pairs")})


def _documents(folder: Path) -> list[Any]:
    return [json.loads(path.read_bytes()) for path in sorted(folder.glob("*.json"))]


_loaded: Catalogue | None = None
_lock = threading.Lock()


def current() -> Catalogue:
    return _loaded or shipped()


def load_fluids(path: str | os.PathLike[str]) -> list[str]:
    """Load your own fluid files and pair files.

    A file for a known fluid adds its models and makes its own default the fluid's. A `Fluid` that exists keeps its
    models.

    Args:
        path: One file, or a folder, of which every ``*.json`` file is loaded.

    Returns:
        The names of the fluids loaded. A pair's is "first & second".

    Raises:
        ValueError: If any file is bad. It names the file and the field, and nothing is loaded.

    >>> import json, pathlib, tempfile
    >>> blend = {"mole_fractions": {"Argon": 0.1, "Nitrogen": 0.9}, "source": {"citation": "Its label"}}
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "cylinder.json")
    ...     _ = file.write_text(json.dumps({"format_version": 1, "name": "Cylinder 7", "blend": blend}))
    ...     load_fluids(file)
    ['Cylinder 7']
    >>> unload_fluids()
    """
    global _loaded
    location = Path(path).expanduser()
    files = [location]
    if location.is_dir():
        # Dot-files are editors' locks and macOS's resource forks.
        files = sorted(f for f in location.iterdir() if f.suffix.lower() == ".json" and f.name[0] != ".")
        if not files:
            raise ValueError(f"{location}: the folder holds no .json file")
    with _lock:
        catalogue = current()
        origins: dict[str, Path] = {}
        for file in files:
            catalogue, name = catalogue.with_file(file)
            if name in origins:
                raise ValueError(f"{file}: field 'name': {origins[name].name} also defines {name}; merge them")
            origins[name] = file
        for name, file in origins.items():
            try:
                catalogue.check_references(name)
            except ValueError as error:
                raise ValueError(f"{file}: {error}") from None
        for name, file in origins.items():
            if not current().own_name(name) and (near := _shipped_fluid_like(name)):
                warn(
                    f"{file} defines a new fluid, {name!r}, and leaves {near} as it is; is the name misspelt?",
                    DielectricWarning,
                )
        _loaded = catalogue
    return list(origins)


def _shipped_fluid_like(name: str) -> str | None:
    """Return the shipped fluid that this name may be a slip for. Names with digits are too alike to count."""
    spellings = {
        spelling: fluid
        for spelling, fluid in shipped().spellings.items()
        if abs(len(spelling) - len(name)) < 2 and not re.search(r"\d", spelling)
    }
    near = similar(name_key(name), spellings, likeness=0.83)
    return spellings[near[0]] if near else None


def unload_fluids() -> None:
    """Forget every file that `load_fluids` read, and go back to the shipped fluids.

    A `Fluid` that exists keeps its models.

    >>> unload_fluids()
    """
    global _loaded
    with _lock:
        _loaded = None
