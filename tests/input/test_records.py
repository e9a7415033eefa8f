import pytest

from fe_io.errors import FileError
from fe_io.records import read_record

TIMES, VALUES = [0, 0.5, 1], [0.1, -0.2, 30]
AT2_TITLE = "PEER NGA STRONG MOTION DATABASE RECORD\nA TEST, 1/2/03, 090\nACCELERATION TIME HISTORY IN UNITS OF G\n"


@pytest.fixture
def record(tmp_path):
    def read(text, name="a.csv", encoding="utf-8", **options):
        (tmp_path / name).write_text(text, encoding=encoding)
        return read_record(tmp_path / name, **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "0,0.1\n0.5,-0.2\n1,30",
        "time, force\r\n0, 0.1\r\n0.5, -0.2\r\n1, 30\r\n",
        "  0   0.1\n0.5\t-0.2\n  1   30\n",
        "t\ta\n0\t0,1\n0,5\t-0,2\n1\t30\n",
        "Zeit;Kraft\n0;0,1\n0,5;-0,2\n1;30\n",
        "0 0,1\n0,5 -0,2\n1 30\n",
        '"t","a"\n"0","0,1"\n"0,5","-0,2"\n"1","30"\n',
        "1940 El Centro, north\nStation 9,,\n\ntime,a,\n(s),(g),\n0,0.1,\n,,\n0.5,-0.2,\n\n1,30,\n",
        "# NPTS= 3, DT= 0.5\n% more\n0 0.1 # start\n// note\n0.5 -0.2\n1 30\nEND\n",
        "0.0D0 1.0D-01\n5.0d-1 −2.0E−01\n+1. 3D1\n",
        "0.0E+00 1.0E-01\n5.0E-01-2.0E-01\n1.0E+00 3.0E+01\n",
        ",time,a\n0,0,0.1\n1,0.5,-0.2\n2,1,30\n",
        "a,time (s)\n0.1,0\n-0.2,0.5\n30,1\n",
        ";t;a\n;0;0.1\n;0.5;-0.2\n;1;30\n",
    ],
)
@pytest.mark.parametrize("dt", [None, 0.5])
def test_tables(record, text, dt):
    found = record(text, dt=dt)
    assert (found.times.tolist(), found.values.tolist(), found.in_g, found.warnings) == (TIMES, VALUES, False, ())


@pytest.mark.parametrize("text", ["0.1\n-0.2\n30\n", "Kraft\n0,1\n-0,2\n30\n", "0.1,\n-0.2,\n30,\n"])
def test_one_column_needs_dt(record, text):
    found = record(text, encoding="utf-16", dt=0.5)
    assert (found.times.tolist(), found.values.tolist()) == (TIMES, VALUES)
    with pytest.raises(FileError, match="`dt`"):
        record(text)


def test_whole_numbers_with_a_comma_are_two_columns(record):
    assert record("0,0\n1,5\n2,0\n").values.tolist() == [0, 5, 0]


def test_a_gap_in_one_column_gets_a_warning(record):
    assert "line 3" in record("1\n2\n\n4\n", dt=1).warnings[0]


@pytest.mark.parametrize("column", [3, "3", "NS (g)", "ns"])
@pytest.mark.parametrize("header", ["time (s)\tEW (g)\tNS (g)", "# time (s) EW (g) NS (g)", "time EW NS\n(s) (g) (g)"])
def test_columns(record, header, column):
    assert record(f"{header}\n0 7 0.1\n0.5 7 -0.2\n1 7 30\n", column=column).values.tolist() == VALUES


def test_named_components_with_no_times(record):
    found = record("x,y\n0.1,5\n-0.2,5\n30,5\n", dt=0.5, column="x")
    assert (found.times.tolist(), found.values.tolist()) == (TIMES, VALUES)


def test_a_repeated_time_is_a_jump(record):
    assert record("0 0\n1 0\n1 5\n2 5\n").times.tolist() == [0, 1, 1, 2]


def test_rounded_times_agree_with_dt(record):
    assert len(record("".join(f"{k / 256:.4f} 1\n" for k in range(500)), dt=1 / 256).times) == 500


def test_a_line_that_may_be_a_title_or_a_bad_row_gets_a_warning(record):
    assert "line 1: 'dt,1.5' was taken as a title" in record("dt,1.5\n1,2\n2,3\n").warnings[0]


@pytest.mark.parametrize("mark", ",;\t")
def test_a_column_of_notes(record, mark):
    found = record("t|a|note\n0|0.1|\n0.5|-0.2|peak 2\n1|30|checked\n".replace("|", mark), column="a")
    assert (found.times.tolist(), found.values.tolist()) == (TIMES, VALUES)
    assert "'note' has no numbers" in found.warnings[0]


def test_milliseconds_get_a_warning(record):
    assert "not converted" in record("time (ms),a\n0,1\n10,2\n").warnings[0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("t,a\n0,1\n2,1\n1,1\n", {}, "line 4: the time goes backwards"),
        ("0,1.5\n1,NaN\n", {}, "line 2: 'NaN'"),
        ("0,nan\n1,1\n2,1\n", {}, "line 1: 'nan'"),
        ("0,1.5\n1,1e999\n", {}, "line 2"),
        ("1\n#N/A\n3\n", {"dt": 1}, "line 2: '#N/A'"),
        ("0,1.5\n1,2,3\n", {}, "line 2.*2 columns"),
        ("0,1.5\n1,\n2,3\n", {}, "line 2"),
        ("0\t1\t2\n1\t\t2\n", {"column": 2}, "line 2: a value is missing"),
        ("0,1.5\n1,2.O\n", {}, "line 2: '2.O'"),
        ("t,a\n0,1.O\n1,2\n2,3\n", {}, "line 2"),
        ("t,a\n0,error\n1,2\n2,3\n", {}, "line 2"),
        ("t,a\nO.0,1.5\n1,2\n2,3\n", {}, "line 2"),
        ("t,a\nn/a,1.5\n1,2\n2,3\n", {}, "line 2"),
        ("0,1.5\nsecond part\n1,2\n", {}, "line 2"),
        ("0;1,5\n1;1.500\n", {}, "one decimal mark"),
        ("0\t1,500\n1\t2,000\n", {}, "thousands separator"),
        ("0,1.5\n0.5,2\n", {"dt": 0.25}, "line 2.*remove `dt`"),
        ("t,x,y\n0,1,2\n1,1,2\n", {}, r"2 \('x'\), 3 \('y'\).*`column`"),
        ("t,x,y\n0,1,2\n1,1,2\n", {"column": "z"}, "no column 'z'"),
        ("t,x,y\n0,1,2\n1,1,2\n", {"column": 0}, "no column 0"),
        ("t,x,y\n0,1,2\n1,1,2\n", {"column": 1}, "holds the times"),
        ("t,x,x\n0,1,2\n1,1,2\n", {"column": "x"}, "2 columns named"),
        ("12:00:00,1\n12:00:01,2\n", {}, "times in seconds"),
        ("t,a\n", {}, "no rows"),
        ("0 1\n", {}, "only row"),
        ("1\n2\n", {"dt": 0}, "positive"),
    ],
)
def test_bad_tables(record, text, options, message):
    with pytest.raises(FileError, match=rf"a\.csv.*{message}"):
        record(text, **options)


@pytest.mark.parametrize("name", ["a.AT2", "a.txt"])
@pytest.mark.parametrize(
    "text",
    [
        AT2_TITLE + "NPTS=  3, DT= .50000 SEC\n  .1000000E+00  -.2000000E+00\n  .3000000E+02\n",
        AT2_TITLE + "NPTS=  3, DT= .5000 SEC, 0 POLE @ 25.0 HZ\n 1.0E-01-2.0E-01 3.0E+01\n",
        AT2_TITLE + "3    0.5000    NPTS, DT\n   0.100000E+00  -0.200000E+00   0.300000E+02\n",
        "The units are (g)\n*** Begin data ***\nNPTS=  3, DT= .5 SEC\n 0.10000  -0.20000\n 30.0\n*** End Data ***\n",
    ],
)
def test_at2_layouts(record, text, name):
    found = record(text, name)
    assert (found.times.tolist(), found.values.tolist(), found.in_g) == (TIMES, VALUES, True)


def test_a_peer_velocity_is_not_in_g(record):
    found = record("VELOCITY TIME SERIES IN UNITS OF CM/S\nNPTS= 2, DT= .5 SEC\n1.0 2.0\n", "a.VT2")
    assert not found.in_g
    assert "CM/S" in found.warnings[0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("NPTS= 4, DT= .5\n1. 2. 3.\n", {}, "line 4: NPTS is 4.*3 values"),
        ("NPTS= 2, DT= .5\n1. 2. 3.\n", {}, "NPTS is 2.*3 values"),
        ("NPTS= 1000000000000, DT= .5\n1. 2. 3.\n", {}, "3 values"),
        ("NPTS= 3, DT= .5\n1. NaN 3.\n", {}, "line 5: 'NaN'"),
        ("NPTS= 3, DT= 0\n1. 2. 3.\n", {}, "positive DT"),
        ("NPTS= 3, DT= .5\n1. 2. 3.\n", {"dt": 0.1}, "Remove `dt`"),
        ("NPTS= 3, DT= .5\n1. 2. 3.\n", {"column": 2}, "Remove `column`"),
        ("1. 2. 3.\n", {}, "needs a line such as"),
    ],
)
def test_bad_at2(record, text, options, message):
    with pytest.raises(FileError, match=message):
        record(AT2_TITLE + text, "a.at2", **options)
