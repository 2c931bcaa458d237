"""Tell a network's format by its content."""

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from eqrun.errors import CaseError, Fault
from eqrun.importers.pypsa.stored import netcdf
from eqrun.importers.pypsa.stored.folder import read_folder
from eqrun.importers.pypsa.stored.tables import Stored


def open_source(path: Path) -> AbstractContextManager[Stored]:
    if path.is_dir():
        return nullcontext(read_folder(path))
    message = "is neither a folder from PyPSA's export_to_csv_folder nor a file from its export_to_netcdf"
    try:
        with path.open("rb") as file:
            if file.read(4).startswith(netcdf.MARKS):
                return netcdf.opened(path)
    except OSError as error:
        message = f"cannot be read: {error.strerror}"
    raise CaseError([Fault((), message, str(path))])
