import h5py
import netCDF4
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io

from qrcflow.errors import QrcflowError
from qrcflow.io.readers import read_series

TIME = np.arange(12) * 0.5
SERIES = np.random.default_rng(0).normal(size=(12, 2)).round(6)
FIELD = np.random.default_rng(1).normal(size=(12, 3, 4)).round(2)
LAND = np.eye(3, 4, dtype=bool)
SEA_FIELD = np.where(LAND, np.nan, FIELD)


def save_npz(path, arrays):
    with path.open("wb") as stream:
        np.savez_compressed(stream, **arrays)


def save_hdf5(path, arrays):
    with h5py.File(path, "w") as file:
        file.update({f"run/{name}": array for name, array in arrays.items()})


def save_matlab(path, arrays):
    scipy.io.savemat(path, {"run": arrays}, appendmat=False, do_compression=True)


def save_matlab_73(path, arrays):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            file[name] = np.atleast_2d(array).T.astype(float)
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file")


def save_netcdf(path, version="NETCDF4", calendar="standard", days=range(12)):
    with netCDF4.Dataset(path, "w", format=version) as file:
        for name, length in {"time": None, "lat": 3, "lon": 4, "ends": 2}.items():
            file.createDimension(name, length)
        file.createVariable("lat", "f4", ("lat",))[:] = [10, 20, 30]
        time = file.createVariable("time", "f8", ("time",))
        time.setncatts({"units": "days since 2000-01-01", "calendar": calendar, "bounds": "span"})
        time[:] = list(days)
        file.createVariable("span", "f8", ("time", "ends"))[:] = SERIES
        field = file.createVariable("sst", "i2", ("time", "lat", "lon"), fill_value=-32000)
        field.setncatts({"scale_factor": 0.01, "add_offset": 1.0, "units": "K"})
        field[:] = np.ma.array(FIELD, mask=np.isnan(SEA_FIELD))


def save_workbook(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


SAVERS = [save_npz, save_hdf5, save_matlab, save_matlab_73]
VERSIONS = ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "mes données.bin"


@pytest.mark.parametrize("save", SAVERS)
@pytest.mark.parametrize(
    "arrays", [{"a": SERIES[:, 0], "b": SERIES[:, 1]}, {"u": SERIES}, {"u": SERIES.T}]
)
def test_vectors_and_matrices_beside_a_time(path, save, arrays):
    save(path, {"t": TIME, "settings": np.array([1.0, 2.0, 3.0]), **arrays})
    frame = read_series(path)
    np.testing.assert_array_equal(frame, SERIES)
    assert (frame.index.name, frame.index.tolist()) == ("t", TIME.tolist())
    assert "'settings'" in " ".join(frame.attrs["notes"])


@pytest.mark.parametrize("save", SAVERS)
@pytest.mark.parametrize(
    "arrays",
    [
        {"h": SEA_FIELD},
        {"h": np.moveaxis(SEA_FIELD, 0, -1)},
        {"h": np.where(LAND, -9999, FIELD)},
        {"h": FIELD, "land_mask": LAND},
        {"h": FIELD * ~LAND, "mask": ~LAND},
    ],
)
def test_a_masked_field_goes_back_on_its_grid(path, save, arrays):
    save(path, {"time": TIME, "x": np.arange(4.0), **arrays})
    frame = read_series(path)
    grid = frame.attrs["grid"]["h"]
    assert frame.shape == (12, 9)
    assert grid.coordinates == {"x": (0, 1, 2, 3)}
    np.testing.assert_array_equal(grid.restore(frame), SEA_FIELD)


def test_an_unclear_mask_names_the_setting(path):
    save_npz(path, {"h": FIELD, "mask": LAND})
    with pytest.raises(QrcflowError, match="`mask`"):
        read_series(path)
    widths = [read_series(path, mask=side).shape[1] for side in ("nonzero", "zero", "none")]
    assert widths == [9, 3, 12]


def test_a_hole_in_a_field_is_a_missing_value(path):
    field = SEA_FIELD.copy()
    field[4, 1, 2] = np.nan
    save_npz(path, {"h": field})
    with pytest.raises(QrcflowError, match=r"row 5, column 'h\[1,2\]'"):
        read_series(path)
    assert read_series(path, missing="fill")["h[1,2]"][4] == FIELD[3, 1, 2]


@pytest.mark.parametrize("version", VERSIONS)
def test_netcdf_is_unpacked_and_dated(path, version):
    save_netcdf(path, version)
    frame = read_series(path)
    grid = frame.attrs["grid"]["sst"]
    np.testing.assert_allclose(grid.restore(frame), SEA_FIELD, atol=1e-12)
    assert (grid.dimensions, grid.coordinates) == (("lat", "lon"), {"lat": (10, 20, 30)})
    assert frame.index.tolist() == pd.date_range("2000-01-01", periods=12).tolist()
    assert frame.attrs["units"] == dict.fromkeys(frame, "K")
    assert pd.concat([frame[:5], read_series(path)[5:]]).attrs == frame.attrs


@pytest.mark.parametrize("version", VERSIONS[1:])
def test_a_classic_file_that_is_nearly_all_header_is_whole_to_its_last_byte(path, version):
    with netCDF4.Dataset(path, "w", format=version) as file:
        file.history = "x" * 5000
        file.createDimension("time", 3)
        file.createVariable("a", "i4", ("time",))[:] = [1, 5, 3]
    assert read_series(path)["a"].tolist() == [1, 5, 3]
    path.write_bytes(path.read_bytes().rstrip(b"\0")[:-1])
    with pytest.raises(QrcflowError, match="cut short"):
        read_series(path)


def test_model_calendars(path):
    save_netcdf(path, calendar="360_day", days=range(15, 360, 30))
    assert read_series(path).index[[1, -1]].tolist() == list(
        pd.to_datetime(["2000-02-16", "2000-12-16"])
    )
    save_netcdf(path, calendar="noleap", days=range(55, 67))
    assert read_series(path).index.tolist() == list(range(55, 67))


def save_stored(path, dtype, stored, fill=None, time_units="days since 2000-01-01", **attributes):
    """A variable with exactly these stored values, followed by two that are never written."""
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("time", None)
        time = file.createVariable("time", "f8", ("time",))
        time.units, time[:] = time_units, np.arange(len(stored) + 2)
        variable = file.createVariable("p", dtype, ("time",), fill_value=fill)
        variable.set_auto_maskandscale(False)
        variable[: len(stored)] = stored
        variable.setncatts(attributes)


@pytest.mark.parametrize(
    ("dtype", "stored", "attributes", "expected"),
    [
        *((dtype, [3, 0, 5], {}, [3, 0, 5]) for dtype in ("u2", "u4", "i2", "i8", "f4")),
        ("i2", [3, 0, 5], {"scale_factor": 0.5, "add_offset": 1.0}, [2.5, 1, 3.5]),
        ("i2", [3, 0, 5], {"missing_value": np.nan}, [3, 0, 5]),
        ("i2", [3, 7, 5], {"missing_value": np.int16(7)}, [3, 5]),
        ("f4", [3, 7, 5], {"valid_max": np.float32(6)}, [3, 5]),
        (
            "i2",
            [3, -7, -3],
            {"fill": -1, "_Unsigned": "true", "valid_range": np.array([0, -6], "i2")},
            [3, 65529],
        ),
    ],
)
def test_netcdf_fills_ranges_and_packing(path, dtype, stored, attributes, expected):
    save_stored(path, dtype, stored, **attributes)
    with pytest.raises(QrcflowError, match="column 'p' is missing"):
        read_series(path)
    assert read_series(path, missing="drop")["p"].tolist() == expected


@pytest.mark.parametrize(
    ("units", "calendar", "times"),
    [
        ("seconds since 2000-01-01", "noleap", 6e8 + 3600 * np.arange(12)),
        ("years since 1960-01-01", "standard", np.arange(12) / 52),
    ],
)
def test_times_with_no_real_dates_stay_numbers(path, units, calendar, times):
    save_netcdf(path, calendar=calendar, days=times)
    with netCDF4.Dataset(path, "a") as file:
        file["time"].units = units
    assert read_series(path).index.tolist() == times.tolist()


def test_netcdf_quality_flags_are_not_series(path):
    save_stored(path, "f4", [3, 1, 5])
    with netCDF4.Dataset(path, "a") as file:
        flags = file.createVariable("status", "i1", ("time",))
        flags.flag_values, flags[:] = [1, 4], [1, 4, 1, 1, 4]
    frame = read_series(path, missing="drop")
    assert list(frame) == ["p"]
    assert "quality flags 'status'" in " ".join(frame.attrs["notes"])
    assert read_series(path, variable="status")["status"].tolist() == [1, 4, 1, 1, 4]


def test_plain_hdf5_with_packing_is_unpacked(path):
    with h5py.File(path, "w") as file:
        file["run/u"] = np.array([4, 2, 9], "i2")
        file["run/u"].attrs["scale_factor"] = 0.5
    assert read_series(path)["u"].tolist() == [2, 1, 4.5]


@pytest.mark.parametrize("save", [save_npz, save_hdf5, save_matlab])
def test_imaginary_parts_from_rounding_are_dropped(path, save):
    save(path, {"t": TIME, "u": SERIES + 1e-12j})
    frame = read_series(path)
    np.testing.assert_array_equal(frame, SERIES)
    assert "imaginary parts of 'u'" in " ".join(frame.attrs["notes"])


def test_serials_follow_the_workbook_s_first_day(path):
    book = openpyxl.Workbook()
    book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    for row in (["date", "a"], [43830, 5], [43831, 3]):
        book.active.append(row)
    book.save(path)
    assert read_series(path).index[0] == pd.Timestamp("2024-01-01")


def test_formulas_with_no_values_are_named(path):
    save_workbook(path, {"A": [["a", "b"], *([a, "=A2*2"] for a in SERIES[:, 0])]})
    assert "'b': formulas with no saved values; open" in read_series(path).attrs["notes"][-1]
    save_workbook(path, {"A": [["b"], ["=1+1"], ["=1+2"]]})
    with pytest.raises(QrcflowError, match="no saved values"):
        read_series(path)


def test_npy_vectors_matrices_and_records(tmp_path):
    path = tmp_path / "a.npy"
    records = np.rec.fromarrays([TIME, *SERIES.T], names="time,a,b")
    for array in (SERIES, SERIES.T, np.column_stack([TIME, SERIES]), records):
        np.save(path, array)
        np.testing.assert_array_equal(read_series(path), SERIES)
    np.save(path, SERIES[:, 0])
    np.testing.assert_array_equal(read_series(path), SERIES[:, :1])
    np.save(path, SERIES)
    np.testing.assert_array_equal(read_series(path, time_axis=1, time=False), SERIES.T)


@pytest.mark.parametrize(
    ("array", "message"),
    [(np.array([{}, {}]), "pickled"), (SERIES * 1j, "complex"), (np.array(3.0), "no array")],
)
def test_npy_that_holds_no_series(tmp_path, array, message):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(QrcflowError, match=message):
        read_series(tmp_path / "a.npy")


def test_arrays_of_different_lengths_need_a_choice(path):
    save_npz(path, {"early": SERIES[:8, 0], "late": SERIES[8:, 0]})
    with pytest.raises(QrcflowError, match=r"differ in length.*`variable`"):
        read_series(path)
    assert read_series(path, variable="LATE")["late"].tolist() == SERIES[8:, 0].tolist()
    assert read_series(path, ["early"])["early"].tolist() == SERIES[:8, 0].tolist()


def test_a_huge_compressed_array_is_refused_unread(path):
    with h5py.File(path, "w") as file:
        file.create_dataset("u", (10**6, 1000, 1000), "f4", compression="gzip")
    with pytest.raises(QrcflowError, match="over the limit"):
        read_series(path)


def test_a_wrong_type_code_in_a_matlab_file_does_not_crash(path):
    scipy.io.savemat(path, {"u": SERIES}, appendmat=False)
    content = bytearray(path.read_bytes())
    content[-SERIES.nbytes - 8] = 0
    path.write_bytes(content)
    with pytest.raises(QrcflowError, match="damaged"):
        read_series(path)


def test_workbook_with_notes_a_title_units_and_a_total(path):
    dates = pd.date_range("2020-01-31", periods=12, freq="ME")
    rows = [[None, date, *values] for date, values in zip(dates, SERIES.tolist(), strict=True)]
    head = [["Report"], [], [None, "Date", "=A1", "50% <b>"], [None, None, "m", "kg"]]
    save_workbook(
        path, {"About": [["Made in", 2020]], "Data": [*head, *rows, [None, "Total", 1, 2]]}
    )
    frame = read_series(path)
    np.testing.assert_array_equal(frame, SERIES)
    assert frame.index.tolist() == dates.tolist()
    assert frame.attrs["units"] == {"=A1": "m", "50% <b>": "kg"}


def test_two_sheets_of_data_need_a_choice(path):
    save_workbook(path, {"A": [["x"], [1], [5]], "B": [["y"], [2], [], ["#N/A"], [7]]})
    with pytest.raises(QrcflowError, match=r"'A', 'B'.*`sheet`"):
        read_series(path)
    assert read_series(path, sheet=1)["x"].tolist() == [1, 5]
    with pytest.raises(QrcflowError, match="row 4, column 'y'"):
        read_series(path, sheet="b")


@pytest.mark.parametrize(
    "write",
    [
        *(lambda path, save=save: save(path, {"h": FIELD}) for save in SAVERS),
        *(lambda path, version=version: save_netcdf(path, version) for version in VERSIONS),
        lambda path: save_workbook(path, {"A": SERIES.tolist()}),
    ],
)
def test_a_truncated_file_is_refused(path, write):
    write(path)
    whole = path.read_bytes()
    for length in np.linspace(5, len(whole) - 30, 8).astype(int):
        path.write_bytes(whole[:length])
        with pytest.raises(QrcflowError, match=r"données\.bin"):
            read_series(path)
