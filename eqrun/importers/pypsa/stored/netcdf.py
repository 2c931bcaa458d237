"""A file from `export_to_netcdf`: variables such as `generators_i`, `generators_p_nom` and `loads_t_p_set`."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from eqrun.errors import CaseError, Fault
from eqrun.importers.pypsa.attributes import TABLES
from eqrun.importers.pypsa.stored.tables import Series, Stored, Table

MARKS = (b"\x89HDF", b"CDF")


@contextmanager
def opened(path: Path) -> Iterator[Stored]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "numpy.ndarray size changed")  # from wheels built on another NumPy
            import netCDF4
    except ImportError:
        message = "reading netCDF needs an extra: pip install 'eqrun[netcdf]'. A CSV folder needs none"
        raise CaseError([Fault((), message, str(path))]) from None
    try:
        dataset = netCDF4.Dataset(path)
    except OSError as error:
        raise CaseError([Fault((), f"cannot be read as netCDF: {error.strerror}", str(path))]) from None
    with dataset:
        dataset.set_auto_mask(False)
        variables = dataset.variables
        if "buses_i" not in variables:
            message = "has no buses; save the network with PyPSA's export_to_netcdf or export_to_csv_folder"
            raise CaseError([Fault((), message, str(path))])
        scenarios = {}
        if "scenario_weight" in variables:
            scenarios = dict(zip(_texts(variables["scenario"]), variables["scenario_weight"][:].tolist(), strict=True))
        about = {key[8:]: str(dataset.getncattr(key)) for key in dataset.ncattrs() if key.startswith("network_")}
        tables: dict[str, Table] = {
            name: _Variables(str(path), variables, name) for name in TABLES if {name, f"{name}_i"} & variables.keys()
        }
        yield Stored(str(path), about, tables, scenarios, [str(path)])


def _by_scenario(variable: Any, values: np.ndarray) -> np.ndarray:
    """With the scenarios, or a length of 1, on the first axis."""
    if "scenario" in variable.dimensions and variable.name != "scenario":
        return np.moveaxis(values, variable.dimensions.index("scenario"), 0)
    return values[None]


def _texts(variable: Any) -> list[str]:
    import netCDF4

    values: Any = np.asarray(variable[:])
    if values.dtype == "S1":
        values = netCDF4.chartostring(values)
    if " since " in getattr(variable, "units", ""):
        with suppress(ValueError, OverflowError):  # the numbers will do as names
            values = netCDF4.num2date(values, variable.units, getattr(variable, "calendar", "standard"))
    return ["" if cell != cell else str(cell).strip() for cell in _by_scenario(variable, values)[0].tolist()]


class _Variables:
    def __init__(self, file: str, variables: dict[str, Any], name: str) -> None:
        self.file, self._variables, self._prefix = file, variables, f"{name}_"
        self.names = _texts(variables[f"{name}_i" if f"{name}_i" in variables else name])
        self.attributes = [key.removeprefix(self._prefix) for key in variables if key.startswith(self._prefix)]

    def line(self, row: int) -> None:
        return None

    def texts(self, attribute: str) -> list[str]:
        return _texts(self._variables[self._prefix + attribute])

    def numbers(self, attribute: str) -> np.ndarray:
        variable = self._variables[self._prefix + attribute]
        try:
            values = np.asarray(variable[:])
            values = np.where(values == "", "nan", values) if values.dtype == object else values
            return _by_scenario(variable, values.astype(float))
        except ValueError:
            raise CaseError([Fault((variable.name,), "must hold numbers", self.file)]) from None

    def series(self, attribute: str) -> Series | None:
        if f"t_{attribute}" not in self.attributes:
            return None
        numbers, variable = self.numbers(f"t_{attribute}"), self._variables[f"{self._prefix}t_{attribute}"]
        is_turned = variable.dimensions[-1] == "snapshots"
        return Series(self.texts(f"t_{attribute}_i"), numbers.swapaxes(1, 2) if is_turned else numbers, self.file)

    def curves(self) -> list[str]:
        return [key[3:] for key in self.attributes if key.startswith("pw_") and not key.endswith("_i")]
