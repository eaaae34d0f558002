"""A member as it is typed: its case's tables, what cannot go into them yet, and its runs."""

import hashlib
import re
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field

from spall_fenics.case.overrides import Data
from spall_fenics.case.schema import Case
from spall_fenics.case.write import case_toml
from spall_fenics.errors import InputError, KeyInputError, RunError
from spall_fenics.web import bars
from spall_fenics.web.beside import overload_of
from spall_fenics.web.fields import Field, Mistake, place_of
from spall_fenics.web.forms import KINDS, Form
from spall_fenics.web.tables import put, table_at, value_at
from spall_fenics.web.uploads import case_of
from spall_fenics.web.wording import about, in_words

WHOLE = ""
"""In place of a field's name, for a problem that is no one field's."""
_MOST_PROBLEMS = 20


@dataclass(frozen=True)
class Asked:
    """A run or a search of a member."""

    name: str
    """Of its results folder."""
    digest: str
    remedy: str = ""
    """Empty for a run."""


@dataclass(frozen=True)
class Checked:
    case: Case | None
    """None if there are any problems."""
    problems: dict[str, str]
    """By the name of the field."""


def digest_of(case: Case) -> str:
    """The same for cases that differ only in their names and their project's details."""
    lacks = case.project and case.project.lacks
    bare = case.model_copy(update={"title": "", "project": None})
    return hashlib.sha256(f"{case_toml(bare)}{lacks}".encode("utf-8", "replace")).hexdigest()[:20]


def without_its_file(message: str) -> str:
    return re.sub(r"^\S*\.typed-\w+(\.toml)?(, line \d+)?: ", "", message)


@dataclass
class Member:
    id: str
    data: Data
    typed: dict[str, str] = field(default_factory=dict)
    """The texts that are not in `data`, since they are mistakes."""
    added: list[str] = field(default_factory=list)
    """The fields that stay in the form while they are empty."""
    sound: Data | None = None
    """The tables as they last were without a problem."""
    digest: str = ""
    """Of its case; empty while it has a problem."""
    is_overloaded: bool = False
    """Whether it cannot stand even before the fire."""
    revision: int = 0
    asked: list[Asked] = field(default_factory=list)
    sheet: str = ""
    """The name of the schedule that it came from."""
    row_mark: str = ""
    """Of its row in that schedule. Its own mark differs if that one was taken, or was changed."""
    notes: list[str] = field(default_factory=list)
    """What was assumed in reading its drawing."""
    unread: str = ""
    """Why its row of that schedule gave no case."""

    @property
    def mark(self) -> str:
        return str(self.data.get("title") or "Unnamed")

    @property
    def kind(self) -> str:
        kind = str(value_at(self.data, ("member", "kind"))).lower()
        return KINDS.get(kind, "" if self.unread else "case")

    @property
    def form(self) -> Form:
        return Form(self.data, tuple(map(place_of, self.added)))

    def text_of(self, one: Field) -> str:
        return self.typed.get(one.name, one.read(self.data))

    def latest(self, remedy: str = "") -> Asked | None:
        """Of the member as it now is."""
        mine = (a for a in self.asked[::-1] if (a.digest, a.remedy) == (self.digest, remedy))
        return next(mine, None) if self.digest else None

    def type_in(self, texts: Mapping[str, str]) -> None:
        for name, text in texts.items():
            if not (one := self.form.fields.get(name)):
                continue
            self.typed.pop(name, None)
            if text and text == one.read(self.data):
                continue
            is_of_one_key = one.places[:1] == (place_of(name),)
            if is_of_one_key and not (text or one.is_unknown or name in self.added):
                self.added.append(name)
            try:
                one.take(self.data, text)
            except Mistake:
                self.typed[name] = text

    def press(self, action: str) -> None:
        """A button of the form, or the choice of a further setting."""
        form = self.form
        if action in form.other_settings:
            self.added.append(action)
        elif action == "accept":
            put(self.data, ("project", "lacks"), None)
        elif (one := form.fields.get(action.removeprefix("drop "))) and one.is_unknown:
            put(self.data, one.places[0], None)
        elif any(action in group.actions for group in form.main):
            with suppress(TypeError):  # a case file's text where a number belongs, which is marked
                bars.act(self.data, action)
            if action.startswith("remove"):
                self._renumber(action)

    def _renumber(self, removal: str) -> None:
        """Mistakes stay with their own bars, or point loads, when an earlier group goes."""
        _, listed, *gone = removal.split()
        kept = {}
        for name, text in self.typed.items():
            if not (found := re.search(rf"{listed}/#(\d+)", name)) or not gone:
                kept[name] = text
            elif (number := int(found[1])) != int(gone[0]):
                moved = number - 1 if number > int(gone[0]) else number
                kept[name.replace(found[0], f"{listed}/#{moved}")] = text
        self.typed = kept

    def _mistakes(self, form: Form) -> dict[str, str]:
        found = {}
        for name, text in self.typed.items():
            try:
                if name in form.fields:
                    form.fields[name].take(deepcopy(self.data), text)
            except Mistake as mistake:
                found[name] = about(form.fields[name].label, str(mistake))
        return found

    def _excused(self, trial: Data, one: Field) -> bool:
        """Put a field back as it was when all was well, so that the next problem can show."""
        before = deepcopy(trial)
        with suppress(Mistake):
            one.write(trial, one.read(self.sound) if self.sound else "")
        return trial != before

    def checked(self) -> Checked:
        """A case stops at its first problem. So each is set aside in turn, to find them all."""
        if self.unread:
            return Checked(None, {WHOLE: self.unread})
        form, trial = self.form, deepcopy(self.data)
        problems = self._mistakes(form)
        for _ in range(_MOST_PROBLEMS):
            try:
                case = case_of(trial)
            except KeyInputError as error:
                if not (one := form.field_of(error.key)):
                    problems[WHOLE] = in_words(f"{error.key}: {error.problem}")
                    break
                problem = error.problem
                if one.is_unknown:
                    problem = problem.replace("is not a key", "is not a setting")
                problems.setdefault(one.name, about(one.label, problem))
                if not self._excused(trial, one):
                    break
            except (InputError, RunError) as error:
                problems[WHOLE] = in_words(without_its_file(str(error)))
                break
            else:
                return Checked(None if problems else case, problems)
        return Checked(None, problems)

    def settle(self) -> Checked:
        """After any change."""
        fields = self.form.fields
        self.typed = {name: text for name, text in self.typed.items() if name in fields}
        checked, self.revision = self.checked(), self.revision + 1
        self.digest = digest_of(checked.case) if checked.case else ""
        self.is_overloaded = bool(checked.case and overload_of(checked.case))
        if checked.case:
            self.sound = deepcopy(self.data)
        return checked

    def with_details(self, details: Mapping[str, str]) -> Data:
        """Its tables, headed by its project's details."""
        given = {key: text for key, text in details.items() if text}
        project = table_at(self.data, "project") | given | {"member": self.mark[:200]}
        return self.data | {"project": project}
