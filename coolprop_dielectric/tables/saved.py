"""A table's description as a TOML file. It is a stored format: docs/file-formats.md defines it."""

from __future__ import annotations

import re
import textwrap
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import KeyType, SingleKey, String, Table

from .._base.errors import suggestion
from .._base.files import replacing
from .._base.text import decoded
from . import limits, units
from .columns import headings, remarks
from .columns.headings import Heading
from .columns.meanings import Meanings
from .description import Description
from .doubts import tell
from .files.cells import format_note
from .files.source import DECIMALS, DELIMITERS, ReadingOptions

VERSION = 1
OPEN = "?"
_IGNORED = Heading(headings.IGNORED)
# Each setting's values, or None for any text. They are the options of the same names.
_SETTINGS: dict[str, Mapping[str, str] | None] = {
    "layout": {name: name for name in ("rows", "columns", "long")},
    "delimiter": DELIMITERS,
    "decimal": DECIMALS,
    "basis": {name: name for name in ("mole", "mass")},
    **dict.fromkeys(("encoding", "sheet", "T_unit", "p_unit")),
}
_PREAMBLE = (
    "How coolprop-dielectric reads this table. Give this file to --load-columns.",
    'A meaning is written as for --column: "T [degC]", "p [barg]", "Methane [mol%]", "epsilon", "ignore".',
)


@dataclass(frozen=True)
class Saved:
    path: Path
    settings: dict[str, Any]
    columns: dict[str, str]
    remarks: list[str]
    open_settings: list[str]

    def applied_to(self, options: ReadingOptions) -> ReadingOptions:
        """What the command line says goes first."""
        given = {name: value for name, value in self.settings.items() if getattr(options, name) is None}
        return replace(options, saved={key: text for key, text in self.columns.items() if text != OPEN}, **given)

    def telling(self, laboratory: bool) -> dict[str, str]:
        """Return the meanings that help to find the header: those which the headings do not give themselves."""
        own = Meanings({}, laboratory)
        return {
            key: text
            for key, text in self.columns.items()
            if text != OPEN
            and (
                self.settings.get("layout") == "long"
                or headings.from_option(text, laboratory).role not in (own.role(key), headings.IGNORED)
            )
        }

    def compare(self, described: Description) -> None:
        """Stop if the table is no longer the one that was described."""
        keys = dict.fromkeys([*described.table.gathered, *described.keys])
        new = [key for key in keys if key not in self.columns]
        gone = [key for key in self.columns if key not in keys]
        if described.table.gathered:
            # A table of one row a component lists only those that were found.
            gone = [key for key in gone if not _is_component(self.columns[key])]
        changes = [
            f"{what} {', '.join(map(repr, names)):.500}" for what, names in (("new:", new), ("gone:", gone)) if names
        ]
        if (gist := _gist(described)) != sorted(set(self.remarks)):
            changes.append(f"its remarks now say {gist}, and said {sorted(self.remarks)}")
        if changes:
            raise ValueError(
                f"the table's headings are not those in {self.path} ({'; '.join(changes)}); "
                "edit that file, or write a new one with --save-columns in place of --load-columns"
            )

    def doubt_what_is_open(self, described: Description) -> None:
        """A column that is still in doubt in the file must not be guessed, even where the table now allows it."""
        for name in self.open_settings if not described.doubts else ():
            if getattr(described.options, name) is None:
                described.doubt(f"{self.path} leaves {name} open; write its value there")
        doubted = {key for doubt in described.doubts for key in doubt.answers}
        for k, heading in described.taken.items():
            given = described.options.basis if heading.is_component else described.unit_option(heading.role)
            is_settled = k in described.chosen or given
            if self.columns[described.keys[k]] == OPEN and not (is_settled or described.keys[k] in doubted):
                text = f"{self.path} leaves {described.listed([k])} open; write its meaning there, or give it"
                described.doubt(text, {k: [headings.spelling(heading), headings.IGNORED]})


def _gist(described: Description) -> list[str]:
    """Return what the titles, footnotes and number formats say of units."""
    said = {note for text in described.table.titles for note in remarks.gist(text)}
    return sorted(said | {format_note(cell) for cells in described.sample for cell in cells} - {""})


def _meanings(described: Description) -> dict[str, str]:
    """Return each column's meaning as --column takes it, or the mark of a doubt."""
    found = dict(described.table.gathered)
    for k, key in enumerate(described.keys):
        own = described.headings.get(k, _IGNORED)
        # What this command has no use for keeps its meaning, since another may.
        is_for_another = described.asked.isdisjoint([own.role, own.component]) and own.certainty > headings.BY_UNIT
        heading = described.taken.get(k, own if k in described.chosen or is_for_another else _IGNORED)
        found[key] = OPEN if heading.fault else headings.spelling(heading)
    return found | {key: OPEN for doubt in described.doubts for key in doubt.answers}


def _is_component(meaning: str) -> bool:
    return meaning == OPEN or headings.from_option(meaning, False).role in (headings.COMPONENT, headings.IGNORED)


def load(path: Path, laboratory: bool) -> Saved:
    with path.open("rb") as stream:
        data = stream.read(limits.SAVED_BYTES + 1)
    try:
        if len(data) > limits.SAVED_BYTES:
            raise ValueError(f"it is over the limit of {limits.SAVED_BYTES} bytes")
        return _checked(path, tomllib.loads(re.sub(r"\r\n?", "\n", decoded(data))), laboratory)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ValueError(f'{path} is not valid TOML ({error}); a column is written as "heading" = "meaning"') from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _checked(path: Path, document: dict[str, Any], laboratory: bool) -> Saved:
    version, columns, remarks = (
        document.pop("version", None),
        document.pop("columns", None),
        document.pop("remarks", []),
    )
    if type(version) is not int or not isinstance(columns, dict):
        raise ValueError("it needs a version and [columns], as --save-columns writes them")
    if version != VERSION:
        raise ValueError(f"it has version {version}, and this release reads version {VERSION}; upgrade the package")
    if not (isinstance(remarks, list) and all(isinstance(note, str) for note in remarks)):
        raise ValueError("remarks must be a list of texts")
    settings = {name: _setting(name, value) for name, value in document.items() if value != OPEN}
    for key, meaning in columns.items():
        if not isinstance(meaning, str):
            raise ValueError(f"the meaning of {key!r:.60} must be a text, and both must be in quotation marks")
        if meaning != OPEN:
            headings.from_option(meaning, laboratory, f"the meaning of {key!r:.60}")
    return Saved(path, settings, columns, remarks, [name for name in _SETTINGS if document.get(name) == OPEN])


def _setting(name: str, value: Any) -> Any:
    if name == "header_row":
        if type(value) is not int or value < 1:
            raise ValueError("header_row must be a line's number")
        return value
    if name not in _SETTINGS:
        raise ValueError(f"{name!r:.60} is no setting.{suggestion(name, [*_SETTINGS, 'header_row', 'remarks'])}")
    allowed = _SETTINGS[name]
    if not isinstance(value, str) or (allowed and value not in allowed):
        raise ValueError(f"{name} must be {_either(allowed) if allowed else 'a text'}")
    if name in ("T_unit", "p_unit"):
        units.require_unit(value, headings.KINDS[name[0]])
    return allowed[value] if allowed else value


def save(path: Path, described: Description, delimiter: str | None, marks: set[str]) -> None:
    """Write the description. `marks` are the decimal marks that the table's numbers show."""
    document = tomlkit.document()
    for line in _PREAMBLE:
        document.add(tomlkit.comment(line))
    document["version"] = VERSION
    _add_settings(document, described, delimiter, marks)
    if gist := _gist(described):
        document.add(
            tomlkit.comment("What the titles, footnotes and number formats say of units. A change stops the run.")
        )
        document["remarks"] = gist
    document["columns"] = _columns(described)
    with replacing(path) as draft:
        draft.write_text(tomlkit.dumps(document), "utf-8", "backslashreplace")
    ending = f', with "{OPEN}" for each doubt' if described.doubts else ""
    tell(f"the columns' meanings are in {path}{ending}")


def _add_settings(
    document: tomlkit.TOMLDocument, described: Description, delimiter: str | None, marks: set[str]
) -> None:
    settings = vars(described.options) | {"layout": described.table.layout, "delimiter": delimiter}
    if not settings["decimal"] and len(marks) == 1 and delimiter:
        (settings["decimal"],) = marks
    # A unit belongs to its column's meaning, unless each row has its own.
    settings |= {f"{role}_unit": None for role in {headings.T, headings.P} - described.by_row}
    for name, allowed in _SETTINGS.items():
        asking = [doubt for doubt in described.doubts if not doubt.answers and f"--{name} " in "".join(doubt.options)]
        if asking:
            for line in _comment(asking[0].text):
                document.add(tomlkit.comment(line))
            document[name] = _with_choices(OPEN, [text.split()[-1] for text in asking[0].options])
        elif value := settings.get(name):
            words = [value] if allowed is None else [word for word, meant in allowed.items() if meant == value]
            if words:
                document[name] = words[0]
    if settings.get("header_row"):
        document["header_row"] = settings["header_row"]


def _columns(described: Description) -> Table:
    """Return the columns' meanings. Each doubt is told above the first column that it is about."""
    table, untold = tomlkit.table(), list(described.doubts)
    for key, meaning in _meanings(described).items():
        for doubt in [doubt for doubt in untold if key in doubt.answers]:
            untold.remove(doubt)
            for line in _comment(doubt.text):
                table.add(tomlkit.comment(line))
        offers = [doubt.answers[key] for doubt in described.doubts if key in doubt.answers]
        choices = [*max(offers, key=len), headings.IGNORED] if offers else []
        table.add(SingleKey(key, KeyType.Basic), _with_choices(meaning, choices))
    return table


def _with_choices(value: str, choices: list[str]) -> String:
    item = tomlkit.string(value)
    if choices:
        item.comment(_either(choices))
    return item


def _either(choices: Iterable[str]) -> str:
    return " or ".join(tomlkit.string(choice).as_string() for choice in dict.fromkeys(choices))


def _comment(text: str) -> list[str]:
    plain = "".join(c if c.isprintable() else " " for c in text)
    return textwrap.wrap(f"In doubt: {plain}", 108)
