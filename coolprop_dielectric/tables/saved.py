"""A table's schema as a TOML file. It is a stored format: docs/file-formats.md defines it."""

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
from .files.source import DECIMALS, DELIMITERS, ReadingOptions
from .questions import Question, tell
from .schema import Schema
from .words import headings, vocabulary
from .words.meanings import Meanings

VERSION = 2
OPEN = "?"
# Version 1 had no meaning for a column with one of these words, and wrote "ignore" for it unasked.
_UNKNOWN_TO_VERSION_1 = vocabulary.PHASE | vocabulary.DENSITY | vocabulary.HUMIDITY | vocabulary.MOISTURE
_UNKNOWN_TO_VERSION_1 |= vocabulary.DEW_POINT | vocabulary.ALARM | {"state"}
# Each setting's values, or None for any text. They are the options of the same names.
_SETTINGS: dict[str, Mapping[str, str] | None] = {
    "layout": {name: name for name in ("rows", "columns", "long")},
    "delimiter": DELIMITERS,
    "decimal": DECIMALS,
    "basis": {name: name for name in ("mole", "mass", "volume")},
    **dict.fromkeys(("encoding", "sheet", "T_unit", "p_unit")),
}
_PREAMBLE = (
    "How coolprop-dielectric reads this table. Give this file to --load-columns.",
    'A meaning is written as for --column: "T [degC]", "p [barg]", "Methane [mol%]", "epsilon", "ignore".',
)


@dataclass(frozen=True)
class Saved:
    path: Path
    version: int
    settings: dict[str, Any]
    columns: dict[str, str]
    remarks: list[str]
    open_settings: list[str]

    def applied_to(self, options: ReadingOptions) -> ReadingOptions:
        """What the command line says goes first."""
        given = {name: value for name, value in self.settings.items() if getattr(options, name) is None}
        meanings = {key: text for key, text in self.columns.items() if text != OPEN and not self._is_outdated(key)}
        return replace(options, saved=meanings, **given)

    def _is_outdated(self, key: str) -> bool:
        """Return whether an earlier version passed over a column that can move the result. It is guessed anew."""
        if self.version > 1:
            return False
        words = set(vocabulary.words(key))
        if self.columns[key] == headings.STATUS:
            return not words.isdisjoint(vocabulary.ANALYSER)
        return (
            self.columns[key] == headings.IGNORED
            and bool(words & _UNKNOWN_TO_VERSION_1)
            and not words & vocabulary.FLAG
        )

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

    def compare(self, schema: Schema) -> None:
        """Stop if the table is no longer the one that was described."""
        new = [key for key in schema.meanings if key not in self.columns]
        gone = [key for key in self.columns if key not in schema.meanings]
        if schema.layout.gathering:
            # A table of one row a component lists only those that were found.
            gone = [key for key in gone if not _is_component(self.columns[key])]
        changes = [
            f"{what} {', '.join(map(repr, names)):.500}" for what, names in (("new:", new), ("gone:", gone)) if names
        ]
        if schema.remarks != sorted(set(self.remarks)):
            changes.append(f"its remarks now say {schema.remarks}, and said {sorted(self.remarks)}")
        if changes:
            raise ValueError(
                f"the table's headings are not those in {self.path} ({'; '.join(changes)}); "
                "edit that file, or write a new one with --save-columns in place of --load-columns"
            )

    def open_questions(self, schema: Schema) -> list[Question]:
        """What is still open in the file must not be guessed, even where the table now allows it."""
        unset = [name for name in self.open_settings if getattr(schema.options, name) is None and not schema.questions]
        questions = [Question(f"{self.path} leaves {name} open; write its value there") for name in unset]
        asked = {key for question in schema.questions for key in question.answers}
        for k, column in schema.columns.items():
            heading, key = column.heading, schema.labels.keys[k]
            given = schema.options.basis if heading.is_component else schema.options.unit_of(heading.role)
            if self.columns[key] == OPEN and not (k in schema.chosen or given or key in asked):
                text = f"{self.path} leaves {schema.labels.listed([k])} open; write its meaning there, or give it"
                questions.append(schema.labels.question(text, {k: [headings.spelling(heading), headings.IGNORED]}))
        return questions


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
    if not 1 <= version <= VERSION:
        raise ValueError(f"it has version {version}, and this release reads 1 to {VERSION}; upgrade the package")
    if not (isinstance(remarks, list) and all(isinstance(note, str) for note in remarks)):
        raise ValueError("remarks must be a list of texts")
    settings = {name: _setting(name, value) for name, value in document.items() if value != OPEN}
    for key, meaning in columns.items():
        if not isinstance(meaning, str):
            raise ValueError(f"the meaning of {key!r:.60} must be a text, and both must be in quotation marks")
        if meaning != OPEN:
            headings.from_option(meaning, laboratory, f"the meaning of {key!r:.60}")
    return Saved(path, version, settings, columns, remarks, [name for name in _SETTINGS if document.get(name) == OPEN])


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


def save(path: Path, schema: Schema, questions: list[Question], delimiter: str | None) -> None:
    document = tomlkit.document()
    for line in _PREAMBLE:
        document.add(tomlkit.comment(line))
    document["version"] = VERSION
    _add_settings(document, schema, questions, delimiter)
    if schema.remarks:
        document.add(
            tomlkit.comment("What the titles, footnotes and number formats say of units. A change stops the run.")
        )
        document["remarks"] = schema.remarks
    document["columns"] = _columns(schema, questions)
    with replacing(path) as draft:
        draft.write_text(tomlkit.dumps(document), "utf-8", "backslashreplace")
    ending = f', with "{OPEN}" for each doubt' if questions else ""
    tell(f"the columns' meanings are in {path}{ending}")


def _add_settings(
    document: tomlkit.TOMLDocument, schema: Schema, questions: list[Question], delimiter: str | None
) -> None:
    settings = vars(schema.options) | {"layout": schema.layout.kind, "delimiter": delimiter}
    if not settings["decimal"] and len(schema.shown_marks) == 1 and delimiter:
        (settings["decimal"],) = schema.shown_marks
    # A unit belongs to its column's meaning, unless each row has its own.
    by_row = {column.heading.role for column in schema.columns.values() if column.unit_columns}
    settings |= {f"{role}_unit": None for role in {headings.T, headings.P} - by_row}
    for name, allowed in _SETTINGS.items():
        if question := next((question for question in questions if question.setting == name), None):
            for line in _comment(question.text):
                document.add(tomlkit.comment(line))
            document[name] = _with_choices(OPEN, list(question.choices))
        elif value := settings.get(name):
            words = [value] if allowed is None else [word for word, meant in allowed.items() if meant == value]
            if words:
                document[name] = words[0]
    if settings.get("header_row"):
        document["header_row"] = settings["header_row"]


def _columns(schema: Schema, questions: list[Question]) -> Table:
    """Return the columns' meanings. Each question is told above the first column that it is about."""
    table, untold = tomlkit.table(), list(questions)
    meanings = schema.meanings | {key: OPEN for question in questions for key in question.answers}
    for key, meaning in meanings.items():
        for question in [question for question in untold if key in question.answers]:
            untold.remove(question)
            for line in _comment(question.text):
                table.add(tomlkit.comment(line))
        offers = [question.answers[key] for question in questions if key in question.answers]
        choices = [*max(offers, key=len), headings.IGNORED] if offers else []
        table.add(SingleKey(key, KeyType.Basic), _with_choices(meaning or OPEN, choices))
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
