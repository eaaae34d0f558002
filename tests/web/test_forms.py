"""What the fields make of what is typed, without a browser."""

import random
import re

import pytest

from spall_fenics import load_case
from spall_fenics.case.load import case_data, parse_file
from spall_fenics.case.shipped import shipped
from spall_fenics.web.comparison import _difference, _inputs
from spall_fenics.web.fields import Mistake, number
from spall_fenics.web.member_fields import spans_in
from spall_fenics.web.members import Member, digest_of
from spall_fenics.web.project_page import STARTERS, cases_without_python
from spall_fenics.web.tables import as_typed, with_its_faces
from spall_fenics.web.uploads import UPLOADS, case_of
from spall_fenics.web.wording import in_words

pytestmark = pytest.mark.usefixtures("uploads")
RAW = re.compile(r"[a-z]{2}_[a-zA-Z]|\b[a-z]{3,}\.[a-z]{3,}|\[\[?[a-z]|--[a-z]|`|\.browser|\.typed")
"""A key, a table, a flag or a hidden path."""


def starter(kind):
    member = Member("1", with_its_faces(parse_file(shipped("starters")[kind])))
    member.settle()
    return member


def named(member, label, place=0):
    return [name for name, one in member.form.fields.items() if one.label == label][place]


def typed(member, **texts):
    for label, text in texts.items():
        member.type_in({named(member, label.replace("_", " ")): text})
    return member.settle()


@pytest.mark.parametrize(
    ("text", "spans"),
    [
        ("6", [6]),
        ("5,5 4,5", [5.5, 4.5]),
        ("5.5,4.5", [5.5, 4.5]),
        ("5,5; 4,5", [5.5, 4.5]),
        ("6, 6", [6, 6]),
        ("6 + 5", [6, 5]),
        ("3 x 4,2", [4.2] * 3),
        ("[6, 6]", [6, 6]),
    ],
)
def test_spans_are_read_as_an_engineer_writes_them(text, spans):
    assert spans_in(text) == spans


@pytest.mark.parametrize("text", ["6 m", "6,6,6", "9 x 3", "x", ",", "nan"])
def test_spans_that_are_in_doubt_are_refused(text):
    with pytest.raises(Mistake):
        spans_in(text)


def test_a_comma_is_a_decimal_mark_unless_it_could_be_either():
    assert [number(text) for text in ("3,5", "0,125", "1 200", "1e-19")] == [
        3.5,
        0.125,
        1200,
        1e-19,
    ]
    with pytest.raises(Mistake, match=r"1200 or 1\.200"):
        number("1,200")


@pytest.mark.parametrize("kind", STARTERS)
def test_a_starter_has_few_fields_and_is_the_commands_own(kind):
    member = starter(kind)
    assert 12 <= sum(len(group.fields) for group in member.form.main) <= 20
    assert member.digest == digest_of(load_case(f"new-{kind}"))


@pytest.mark.parametrize("name", [*cases_without_python(), *(f"new-{kind}" for kind in STARTERS)])
def test_any_case_has_a_form_in_words_that_is_the_same_case(name):
    case = load_case(name)
    member = Member("1", with_its_faces(as_typed(case)))
    form = member.form
    assert member.settle().case
    assert member.digest == digest_of(case)
    words = [text for one in form.fields.values() for text in (one.label, one.hint)]
    words += [*form.other_settings.values(), *(group.heading for group in form.advanced)]
    words = [re.sub(r"\[\[x, y|history.csv", "", text) for text in words]  # a format, and a file
    assert [text for text in words if RAW.search(text)] == []


def test_every_mistake_is_marked_in_its_labels_words_and_stays():
    member = starter("slab")
    texts = {"Thickness": "0.2", "Spans": "", "Cover": "2", "Moisture": "wet", "Imposed_load": "-1"}
    problems = typed(member, **texts).problems
    assert {text.split()[0].rstrip(":") for text in problems.values()} == {
        label.split("_")[0] for label in texts
    }
    assert "If that is in metres, write 200" in problems[named(member, "Thickness")]
    assert [member.text_of(member.form.fields[named(member, "Moisture")])] == ["wet"]
    assert not member.digest


@pytest.mark.parametrize("kind", STARTERS)
def test_nothing_that_can_be_typed_or_pressed_raises_or_shows_a_key(kind):
    rng, member = random.Random(kind), starter(kind)
    texts = ["", "0", "-3", "7", "1e9", "0,2", "45", "300", "x", "[1, 2]", "nan", "{a=1}", "<b>"]
    for step in range(60):
        member = member if step % 6 else starter(kind)
        form = member.form
        if rng.random() < 0.3:
            actions = [action for group in form.main for action in group.actions]
            member.press(rng.choice(rng.choice([actions, [*form.other_settings]])))
        else:
            one = rng.choice([*form.fields.values()])
            member.type_in({one.name: rng.choice([*one.choices] or texts)})
        assert [text for text in member.checked().problems.values() if RAW.search(text)] == []


@pytest.mark.parametrize("kind", STARTERS)
def test_added_bars_never_lie_through_the_old_ones(kind):
    member = starter(kind)
    count = len(member.data["reinforcement"])
    additions = ["add near"] if kind == "column" else ["add near", "add far"]
    for action in additions:
        member.press(action)
    case = member.checked().case
    assert len(case.bars) == count + len(additions)
    assert len({tuple(x) for group in case.bars for x in group.x}) == sum(
        len(g.x) for g in case.bars
    )


def test_a_mistake_stays_with_its_bars_when_earlier_ones_are_removed():
    member = starter("wall")
    member.type_in({named(member, "Spacing", 1): "wide"})
    member.press("remove reinforcement 0")
    assert [*member.settle().problems] == [named(member, "Spacing")]


def test_a_column_goes_round_and_back_with_its_fire_and_its_board():
    member = starter("column")
    first = typed(member, Fire="hydrocarbon", Protection="calcium-silicate").case
    case = typed(member, Section="round").case
    assert (case.geometry.diameter_mm, len(case.bars[0].x)) == (350, 8)
    assert case.faces["around"] == first.faces["left"]
    assert case_data(typed(member, Section="rectangular").case) == case_data(first)


def test_a_wrong_pick_and_a_wrong_key_can_be_taken_back():
    member = starter("slab")
    before = member.digest
    assert typed(member, Aggregate="calcareous").case.concrete.aggregate == "calcareous"
    typed(member, Aggregate="")
    assert member.digest == before
    member.data["concrete"]["porosty"] = 0.1
    ((name, problem),) = member.settle().problems.items()
    assert "is not a setting. Did you mean porosity?" in problem
    member.press(f"drop {name}")
    assert member.settle().case
    assert member.digest == before


def test_the_fire_that_is_shown_is_the_one_that_will_run():
    (UPLOADS / "short.csv").write_text("Time (min),T (°C)\n0,20\n30,900\n")
    member = starter("slab")
    before = member.digest
    member.data["faces"]["exposed"]["fire"] = {"file": "short.csv", "column": 2}
    assert "30 min" in member.settle().problems["fire"]
    assert member.form.fields["fire"].options(member.data)["own"] == "The log short.csv"
    typed(member, Fire="iso834")
    assert member.digest == before


def test_another_grade_replaces_the_strength_of_a_stored_case():
    member = Member("1", with_its_faces(as_typed(load_case("floor"))))
    assert typed(member, Concrete_grade="C50/60").case.concrete.compressive_strength_MPa == 58


@pytest.mark.parametrize("change", ["mechanics.restraint=full", "mechanics.strength=mean"])
def test_a_default_that_was_given_against_the_usual_is_kept(change):
    case = load_case("new-slab", [change])
    assert digest_of(case_of(as_typed(case))) == digest_of(case)


def differences(first, second):
    a, b = (_inputs(load_case("new-slab", changes)) for changes in (first, second))
    return [_difference(p, a.get(p), b.get(p)) for p in a | b if a.get(p) != b.get(p)]


def test_a_comparison_has_the_true_differences():
    assert differences({}, {"title": "B", "reinforcement.0.yield_MPa": 500}) == []
    assert differences({}, {"concrete.pp_fibres_kg_m3": 2}) == [
        ("Concrete: fibres (kg/m³)", "0", "2")
    ]
    fires = [{"time_s": [0, at, 7200], "temperature_C": [20, 900, 900]} for at in (300, 600)]
    ((_, mine, theirs),) = differences(*({"faces.exposed.fire": fire} for fire in fires))
    assert mine != theirs


def test_a_message_loses_its_keys_its_paths_and_its_flags():
    message = (
        "/a/.b/log.csv: ends early. Raise time.duration_min, or add [[reinforcement]]. Use --set."
    )
    assert in_words(message) == "Log.csv: ends early. Raise “duration”, or add bars."
