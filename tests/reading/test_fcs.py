import io

import numpy as np
import pytest

flowio = pytest.importorskip("flowio")

RNG = np.random.default_rng(2_000_030)
TRUE = RNG.lognormal(5, 1, (30, 3)).astype("float32")
SPILLOVER = np.array([[1, 0.3], [0.05, 1]])


def fcs(channels=tuple(TRUE.T), end_shift=0, **keywords):
    """Write FCS 3.2, which needs no $MODE, with each channel in its own type."""
    data = np.rec.fromarrays(channels).tobytes()
    end = 1024 + len(data) - 1 + end_shift
    text = {"BEGINDATA": 1024, "ENDDATA": end, "BYTEORD": "1,2,3,4", "DATATYPE": "F"}
    text |= {"NEXTDATA": 0, "PAR": len(channels), "TOT": len(channels[0])}
    for k, values in enumerate(channels, start=1):
        text |= {f"P{k}N": f"FL{k}", f"P{k}B": 8 * values.itemsize, f"P{k}R": 1024}
    pairs = "/" + "".join(f"${key}/{value}/" for key, value in (text | keywords).items())
    offsets = "".join(f"{offset:8}" for offset in (58, 57 + len(pairs), 1024, end, 0, 0))
    return f"FCS3.2    {offsets}{pairs}".ljust(1024).encode() + data


def test_a_file_that_flowio_wrote(read):
    events = np.column_stack([TRUE, np.arange(30) / 7]).astype("float32")
    names, markers = ["FL1", "FL2", "c", "Time"], ["a", "b", "", ""]
    buffer = io.BytesIO()
    flowio.create_fcs(buffer, events.ravel(), names, markers)
    table = read(buffer.getvalue())
    assert list(table.data) == list("abc")
    np.testing.assert_array_equal(table.data, TRUE)
    assert table.place(1, "b") == "event 2, column 'b'"
    with pytest.raises(ValueError, match="FCS file cannot be read"):
        read(buffer.getvalue()[:-50])


@pytest.mark.parametrize(("order", "keyword"), [("<", "1,2,3,4"), (">", "4,3,2,1")])
def test_each_channel_has_its_own_type(read, order, keyword):
    whole = RNG.integers(1, 1024, 30)
    stored = [(whole + 2048, "u2"), (TRUE[:, 1], "f4"), (TRUE[:, 2], "f8")]
    channels = [values.astype(order + kind) for values, kind in stored]
    table = read(fcs(channels, BYTEORD=keyword, DATATYPE="I", P2DATATYPE="F", P3DATATYPE="D"))
    np.testing.assert_array_equal(table.data.T, [whole, *TRUE.T[1:]])


def test_gains_and_log_amplification_are_undone_as_flowio_does(read):
    channels = tuple(RNG.integers(1, 1024, (3, 30)).astype("u2"))
    content = fcs(channels, DATATYPE="I", MODE="L", P1E="4,0", P2G=2.5)
    expected = flowio.FlowData(io.BytesIO(content)).as_array()
    np.testing.assert_array_equal(read(content).data, expected)
    np.testing.assert_allclose(expected[:, 0], 10 ** (channels[0] / 256))


@pytest.mark.parametrize("shift", [1, -1])
def test_an_end_that_is_off_by_one_gets_a_notice(read, shift):
    table = read(fcs(end_shift=shift))
    np.testing.assert_array_equal(table.data, TRUE)
    assert "by one byte" in table.notices[0]


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"TOT": 20}, "length of its 20 events"),
        ({"MODE": "C"}, "histograms"),
        ({"DATATYPE": "A"}, "32 bits of type A"),
        ({"BYTEORD": "3,4,1,2"}, "byte order 3,4,1,2"),
        ({"BEGINDATA": 1000}, "where the events start"),
    ],
)
def test_events_that_would_be_misread_are_refused(read, keywords, cause):
    with pytest.raises(ValueError, match=f"{cause}.*Export it again"):
        read(fcs(**keywords))


def test_the_first_of_several_data_sets_is_read(read):
    table = read(fcs(NEXTDATA=len(fcs())) + fcs(tuple(2 * TRUE.T)))
    np.testing.assert_array_equal(table.data, TRUE)
    assert "first of the file's data sets" in table.notices[0]


@pytest.mark.parametrize("kind", ["Time", "Index", "Classification"])
def test_a_channel_that_measures_nothing_is_left_out(read, kind):
    assert list(read(fcs(P2TYPE=kind, P3TYPE="Raw Fluorescence")).data) == ["FL1", "FL3"]


@pytest.mark.parametrize("keyword", [{"SPILLOVER": "2,FL3,FL1"}, {"SPILL": "2,3,1"}])
def test_spillover_is_taken_out_unless_refused(read, keyword):
    measured = TRUE.copy()
    measured[:, [2, 0]] = TRUE[:, [2, 0]] @ SPILLOVER
    matrix = {key: f"{names},1,0.3,0.05,1" for key, names in keyword.items()}
    content = fcs(tuple(measured.T), P1S="CD4", **matrix)
    table = read(content)
    np.testing.assert_allclose(table.data, TRUE, rtol=1e-5)
    assert "no_compensation=True" in table.notices[0]
    table = read(content, no_compensation=True)
    np.testing.assert_array_equal(table.data, measured)
    assert not table.notices


def test_negative_values_are_traced_to_compensation(read):
    with pytest.raises(ValueError, match=r"negative values.*no_compensation=True"):
        read(fcs(SPILLOVER="2,FL1,FL2,1,0.9,0,1"))


@pytest.mark.parametrize("matrix", ["2,FL1,FL2,1,1,1,1", "2,FL1,FL2,1,0", "1,FL1,nan", "none"])
def test_an_unusable_matrix_is_asked_about(read, matrix):
    with pytest.raises(ValueError, match="cannot be applied") as refusal:
        read(fcs(SPILLOVER=matrix))
    np.testing.assert_array_equal(read(fcs(SPILLOVER=matrix), **refusal.value.answers).data, TRUE)


def test_an_export_of_compensated_channels_is_not_compensated_again(read):
    table = read(fcs(P1N="Comp-FL1", P2N="Comp-FL2", SPILL="2,FL1,FL2,1,0.3,0.05,1"))
    np.testing.assert_array_equal(table.data, TRUE)
    assert "was not applied" in table.notices[0]
