"""What a file declares about itself: its dates, its data sets, its kind of workbook."""

import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from series_data import CYCLE, simulate
from support import DATA, base, unwarned

import eigenkeep as ek

pyreadstat = pytest.importorskip("pyreadstat")

DAY, MOMENT = pd.Timestamp("1991-10-17"), pd.Timestamp("1991-10-17 14:25:32")
LENGTH = pd.Timedelta(hours=29, minutes=14, seconds=36.5)
SAS_DATES = (
    "DATE9. DAY2. DDMMYY10. DDMMYYP8. DOWNAME9. E8601DA10. B8601DA8. EURDFDE9. DEUDFMY7. JULDAY3. "
    "JULIAN7. MINGUO10. MMDDYYS10. MMYY7. MMYYN6. MONNAME3. MONTH2. MONYY7. NENGO10. NLDATE20. "
    "NLDATEYQ16. QTR1. QTRR3. WEEKDATE29. WEEKDATX29. WEEKDAY1. WEEKV11. WORDDATE18. WORDDATX18. "
    "YEAR4. YYMM7. YYMMD7. YYMMDDN8. YYMON7. YYQ6. YYQC6. YYQR8. YYQRS8. monyy."
)
SAS_MOMENTS = (
    "DATETIME20. DATETIME22.3 DATEAMPM22. DTDATE9. DTMONYY7. DTYEAR4. DTYYQC6. DTWKDATX29. "
    "E8601DN10. E8601DT19. B8601DZ20. EURDFDT20. MDYAMPM19. NLDATM30. NLDATMYM20. TOD8."
)
SPSS_DATES = "DATE11 ADATE10 EDATE10 JDATE7 SDATE10 QYR8 MOYR8 WKYR10"


def since(origin, time, unit):
    return (time.to_pydatetime() - pd.Timestamp(origin).to_pydatetime()) / unit.to_pytimedelta()


def read_back(suffix, formats, value):
    formats = {f"v{j}": form for j, form in enumerate(formats.split())}
    write = {"xpt": "write_xport", "sav": "write_sav", "por": "write_por", "dta": "write_dta"}
    frame = pd.DataFrame({name: [value, np.nan, value] for name in formats})
    getattr(pyreadstat, write[suffix])(frame, f"f.{suffix}", variable_format=formats)
    read = ek.read_data(f"f.{suffix}")
    assert read.iloc[1].isna().all()
    return dict(zip(formats.values(), read.iloc[0], strict=True))


ONE_DAY, SECOND = pd.Timedelta(1, "D"), pd.Timedelta(1, "s")


@pytest.mark.parametrize(
    ("suffix", "formats", "value", "meaning"),
    [
        ("xpt", SAS_DATES, since("1960", DAY, ONE_DAY), DAY),
        ("xpt", SAS_MOMENTS, since("1960", MOMENT, SECOND), MOMENT),
        ("xpt", "TIME11.2 HHMM5. HOUR2. MMSS8. TOD8. E8601TM8.", LENGTH / SECOND, LENGTH),
        ("xpt", "BEST12. COMMA9. DOLLAR9.2 YEARS4. DATEFMT8.", 11612.0, 11612),
        ("sav", SPSS_DATES, since("1582-10-14", DAY, SECOND), DAY),
        ("sav", "DATETIME20 YMDHMS19", since("1582-10-14", MOMENT, SECOND), MOMENT),
        ("sav", "TIME11.2 DTIME14.2 MTIME8.2", LENGTH / SECOND, LENGTH),
        ("sav", "WKDAY3 MONTH3 F8.2", 3.0, 3),
        ("dta", "%td %-td %d %tdCCYY-NN-DD %dD_m_Y", since("1960", DAY, ONE_DAY), DAY),
        ("dta", "%tc %-tcHH:MM", 1000 * since("1960", MOMENT, SECOND), MOMENT),
        ("dta", "%tC", 1000 * (since("1960", MOMENT, SECOND) + 16), MOMENT),
        ("dta", "%tw %-tw", 52.0 * 31 + 41, pd.Timestamp("1991-10-15")),
        ("dta", "%tm %-tmMon_CCYY", -3.0, pd.Timestamp("1959-10-01")),
        ("dta", "%tq", 127.0, pd.Timestamp("1991-10-01")),
        ("dta", "%th", 63.0, pd.Timestamp("1991-07-01")),
        ("dta", "%ty", 1991.0, pd.Timestamp("1991-01-01")),
        ("dta", "%9.0g %tg %tbsimple", 11612.0, 11612),
    ],
)
def test_a_number_means_what_its_format_says(suffix, formats, value, meaning):
    assert read_back(suffix, formats, value) == dict.fromkeys(formats.split(), meaning)


@pytest.mark.parametrize("version", [114, 117, 118, 119])
def test_statas_dates_are_those_that_pandas_wrote(version):
    units = ["tc", "td", "tm", "tq", "th", "ty", "tw"]
    times = pd.to_datetime(["1949-01-01", "2024-01-01"])
    frame = pd.DataFrame({"name": ["a", "b"]} | dict.fromkeys(units, times))
    frame.to_stata("f.dta", convert_dates={unit: unit for unit in units}, version=version)
    assert ek.read_data("f.dta")[units].eq(frame[units]).all(axis=None)


@pytest.mark.parametrize(("form", "step"), [("MONYY7.", "MS"), ("YYQ6.", "QS")])
def test_a_series_from_sas_goes_on_in_its_own_years(form, step):
    dates = pd.date_range("2010-01-01", periods=41, freq=step)
    data = simulate(CYCLE, 40).assign(when=(dates[:-1] - pd.Timestamp("1960")).days)
    pyreadstat.write_xport(data, "f.xpt", variable_format={"when": form})
    assert ek.TransitionModel(ek.read_data("f.xpt").set_index("when")).fit().forecast().index == [
        dates[-1]
    ]


@pytest.mark.parametrize(
    "dates",
    [pd.date_range("2010-01-01", periods=40, freq="MS") + pd.Timedelta(days=k) for k in (0, 14)]
    + [pd.bdate_range("2010-01-01", periods=40)],
)
def test_statas_days_without_a_format_stay_numbers(dates):
    days = (dates - pd.Timestamp("1960")).days
    simulate(CYCLE, 40).assign(day=days).to_stata("f.dta", write_index=False)
    with unwarned():
        results = ek.TransitionModel(ek.read_data("f.dta").set_index("day")).fit()
    assert 0 < results.forecast().index[0] - days[-1] < 32


@pytest.mark.parametrize("version", [5, 8])
def test_a_transport_file_of_two_data_sets_is_refused(version):
    for name, rows in (("first", 60), ("second", 20)):
        pyreadstat.write_xport(base(n=rows), name, table_name=name, file_format_version=version)
    first, second = Path("first").read_bytes(), Path("second").read_bytes()
    Path("both.xpt").write_bytes(first + second[240:])
    with pytest.raises(ek.InputError, match=r"(?i)data sets 'first' and 'second'"):
        ek.read_data("both.xpt")
    assert len(ek.read_data("first")) == 60
    Path("cut.xpt").write_bytes(first[:-100])
    with pytest.raises(ek.InputError, match="cut off"):
        ek.read_data("cut.xpt")


@pytest.mark.parametrize("version", [5, 8])
@pytest.mark.parametrize("rows", range(30, 36))
def test_a_transport_file_cut_at_a_whole_record_is_refused(version, rows):
    data = base(n=rows).assign(site="north")
    labels = ["A label that is too long for the older format's forty bytes"] * data.shape[1]
    pyreadstat.write_xport(data, "f.xpt", column_labels=labels, file_format_version=version)
    assert len(ek.read_data("f.xpt")) == rows
    Path("cut.xpt").write_bytes(Path("f.xpt").read_bytes()[:-160])
    with pytest.raises(ek.InputError, match="cut off in the middle of a case"):
        ek.read_data("cut.xpt")


@pytest.mark.parametrize("write", ["write_dta", "write_sav", "write_xport"])
def test_empty_text_is_missing_as_in_a_csv(write):
    data = base(n=60).assign(site=["a", "b", "", "a", "b", " "] * 10)
    path = f"f.{write[-3:].replace('ort', 'xpt')}"
    getattr(pyreadstat, write)(data, path)
    read = ek.read_data(path)
    assert read.site.isna().tolist() == [False, False, True] * 20
    with unwarned():
        assert ek.FactorModel(read, exog="site").nobs == 40


def respelt(replacements):
    with (
        zipfile.ZipFile(DATA / "files" / "clean.xlsx") as old,
        zipfile.ZipFile("f.xlsx", "w") as new,
    ):
        for name in old.namelist():
            part = old.read(name).decode()
            for before, after in replacements.items():
                part = part.replace(before, after)
            new.writestr(name, part)
    return "f.xlsx"


def test_strict_open_xml():
    strict = {
        f"schemas.openxmlformats.org/{part}/2006/": f"purl.oclc.org/ooxml/{part}/"
        for part in ("spreadsheetml", "officeDocument", "drawingml")
    }
    pd.testing.assert_frame_equal(ek.read_data(respelt(strict)), ek.read_data(respelt({})))
    with pytest.raises(ek.InputError, match="no sheet of cells"):
        ek.read_data(respelt({"worksheets/sheet1": "worksheets/none"}))


@pytest.mark.parametrize("gap", ["_x000D_\n", "_x000d_", "_x000A_", "_x0009_"])
def test_a_heading_with_a_control_character(gap):
    assert "Item one" in ek.read_data(respelt({">a</t>": f">Item{gap}one</t>"}))


def test_days_that_a_spreadsheet_could_have_counted_are_a_warning():
    days = (pd.date_range("2010-01-01", periods=40, freq="MS") - pd.Timestamp("1959-12-31")).days
    with pytest.warns(ek.DataWarning, match="1950-01-01.*60 years later"):
        ek.TransitionModel(simulate(CYCLE, 40).set_axis(days))
