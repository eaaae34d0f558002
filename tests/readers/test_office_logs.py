"""Logs with clocks, dates and headings as offices write them. Each holds the same invented fire."""

from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from spall_fenics import InputError
from spall_fenics.readers.fire_log import Log, read_fire_log

MINUTES = [0, 2.5, 10, 20, 25, 40, 60, 90]
GAS = [18.5, 470.5, 680.5, 780.5, 815.5, 885.5, 945.5, 1005.5]
START = datetime(2025, 6, 30, 23, 40)


def assert_read(file, minutes=MINUTES, **keys):
    notes = []
    fire = read_fire_log(Log(file, **keys), 60.0 * minutes[-1], notes)
    assert fire["time_s"] == approx([60 * minute for minute in minutes], abs=0.02)
    assert fire["temperature_C"] == approx(GAS[: len(minutes)])
    return " ".join(notes)


def text(heading, stamp, separator=",", encoding="utf-8", minutes=MINUTES):
    rows = [f"{stamp(minute)}{separator}{gas}" for minute, gas in zip(minutes, GAS, strict=True)]
    Path("log.txt").write_text("\n".join([heading, *rows]), encoding)
    return "log.txt"


def workbook(headings, stamps, shown, minutes=MINUTES):
    book = openpyxl.Workbook()
    book.active.append([*headings, "Gas (°C)"])
    for row, (minute, gas) in enumerate(zip(minutes, GAS, strict=False), 2):
        book.active.append([*stamps(minute), gas])
        book.active.cell(row, len(headings)).number_format = shown
    book.save("log.xlsx")
    return "log.xlsx"


def at(minute):
    return START + timedelta(minutes=minute)


def stopwatch(minute):
    return f"{minute // 1:02.0f}:{60 * (minute % 1):02.0f}"


@pytest.mark.parametrize("shown", ["[h]:mm", "h:mm", "[h]:mm:ss", "hh:mm:ss"])
def test_typed_minutes_that_a_workbook_stored_as_hours(shown):
    def typed(minute):
        return [minute / 24]

    assert_read(workbook(["Time (mm:ss)"], typed, shown))
    with pytest.raises(InputError, match="hours or minutes"):
        assert_read(workbook(["Time"], typed, shown))
    assert_read("log.xlsx", time_unit="mm:ss")


def test_a_short_typed_log_is_read_as_it_is_shown():
    assert_read(workbook(["Time (mm:ss)"], lambda m: [m / 24], "h:mm", [0, 1, 3]), [0, 1, 3])


@pytest.mark.parametrize("shown", ["mm:ss", "[mm]:ss", "h:mm:ss"])
def test_true_minutes_in_a_workbook_are_left_alone(shown):
    assert not assert_read(workbook(["Time (mm:ss)"], lambda m: [m / 1440], shown))


@pytest.mark.parametrize("limit", [0, 24])
def test_minutes_that_a_spreadsheet_saved_again_as_hours(limit):
    file = text("t (mm:ss),Gas (C)", lambda m: stopwatch(m) + (":00" if m >= limit else ""))
    assert "stored as hours" in assert_read(file)


def test_a_stopwatch_may_go_on_in_hours():
    def stamp(minute):
        return stopwatch(minute) if minute < 60 else f"1:{stopwatch(minute - 60)}"

    assert_read(text("Time (mm:ss),Gas (C)", stamp))


@pytest.mark.parametrize(
    ("heading", "form"),
    [
        ("Time", "%H:%M:%S %d/%b/%Y"),
        ("Time", "%H:%M:%S %Y-%m-%d"),
        ("Time", "'%y-%m-%d %H:%M:%S.000"),
        ("Čas", "%d. %m. %Y %H:%M:%S"),
        ("时间", "%Y年%m月%d日 %H:%M:%S"),
        ("Date;Time", "%d.%m.%Y;%H:%M:%S"),
        ("Date;Time", "%m/%d/%Y;%I:%M:%S %p"),
        ("Time;Date", "%H:%M:%S;%Y-%m-%d"),
        ("Date/Time;", "%Y-%m-%d 00:00:00;%H:%M:%S"),
    ],
)
def test_dates_and_clocks_run_through_midnight(heading, form):
    assert_read(text(f"{heading};Gas (C)", lambda m: at(m).strftime(form), ";"))


def test_a_date_beside_a_clock_shows_that_it_is_the_time_of_day():
    minutes = [0, 3, *MINUTES[2:]]
    stamp = lambda m: f"{at(m):%d/%m/%Y,%H:%M}"  # noqa: E731
    assert_read(text("Date,Time,Gas (C)", stamp, minutes=minutes), minutes)


def test_a_workbooks_date_and_clock_run_through_midnight():
    def stamps(minute) -> tuple[date, time]:
        return at(minute).date(), at(minute).time()

    assert_read(workbook(["Date", "Time"], stamps, "hh:mm:ss"))
    assert_read(workbook(["Date", "Time"], stamps, "hh:mm"))


def test_a_gap_in_the_first_row_does_not_move_the_clocks_zero():
    file = Path(text("Date,Time,Gas (C)", lambda m: f"{at(m):%Y-%m-%d,%H:%M:%S}"))
    file.write_text(file.read_text().replace("18.5", "n/a"))
    with pytest.raises(InputError, match="line 2: a gap"):
        read_fire_log(Log(str(file)), 600.0, [])


def test_a_count_of_days_is_a_time():
    def serial(minute):
        return f"{(at(minute) - datetime(1899, 12, 30)) / timedelta(days=1):.9f}"

    assert_read(text("Date/Time,Date/Time,TC\n,,°C", lambda m: f"{at(m)},{serial(m)}"))
    assert "count of days" in assert_read(text("Time,Gas (C)", serial))


@pytest.mark.parametrize(("tags", "column"), [("\t\t", "0102"), ("", "0102"), ("\t\tGas", "Gas")])
def test_channels_keep_their_numbers_above_empty_tags(tags, column):
    heading = f"CH\t0101\t0102\nTag{tags}\nUnit\t°C\t°C\nKind\tInst\tInst\nData"
    assert_read(text(heading, lambda m: f"{at(m):%Y/%m/%d %H:%M:%S}\t20.0", "\t"), column=column)


@pytest.mark.parametrize("units", ["[min]  [°C]", " (min)   (deg C)"])
def test_a_row_of_bracketed_units_between_spaces(units):
    assert not assert_read(text(f" Time  Gas\n{units}", str, "   ", "cp1252"))


@pytest.mark.parametrize(
    ("encoding", "heading", "column"),
    [
        ("gbk", "时间(分),炉内温度(℃)", "炉内温度"),
        ("utf-8", "时间（min）,炉温（℃）", "炉温"),
        ("cp932", "経過時間（分）,炉内温度（℃）", "炉内温度"),
        ("euc_jp", "時間[分],加熱温度[℃]", "加熱温度"),
        ("cp950", "時間(分鐘),爐溫(℃)", "爐溫"),
        ("cp949", "시간(분),가열로 온도(℃)", "가열로 온도"),
        ("cp1251", '"Время, мин","Печь, °С"', "Печь"),
        ("koi8_r", "Время (мин),Температура (C)", "Температура"),
        ("cp1250", "Čas [min],Teplota v peci č. 1 [°C]", "Teplota v peci č. 1"),
    ],
)
def test_headings_in_other_scripts(encoding, heading, column):
    notes = assert_read(text(heading, str, encoding=encoding), column=column)
    assert ("not UTF-8" in notes) == (encoding != "utf-8")
