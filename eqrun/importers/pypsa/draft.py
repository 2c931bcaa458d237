"""A case in the making."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from eqrun.case.documents.file_names import table_name
from eqrun.case.model.top_level import ASSET_SECTIONS, singular
from eqrun.case.sheets.headings import means_percent
from eqrun.importers.pypsa.network import Network, Part

Fields = dict[str, Any]
_KEY_COLUMNS = {"scenario", "period", "block", "null"}


@dataclass
class Asset:
    """What one of PyPSA's components has become."""

    part: Part
    section: str
    name: str
    fields: Fields
    scale: float = 1.0  # the case's rate for each unit of PyPSA's


class Draft:
    def __init__(self, network: Network) -> None:
        self.network, self.times = network, network.times
        self.sections: defaultdict[str, dict[str, Fields]] = defaultdict(dict)
        self.assets: list[Asset] = []
        self.nodes: dict[str, str] = {}  # per bus
        self._taken: defaultdict[str, set[str]] = defaultdict(set)

    def add(self, section: str, name: str, fields: Fields, kind: str = "") -> str:
        """Returns the name that it got. PyPSA lets a line and a link have one name, and a case does not."""
        taken = self._taken["assets" if section in ASSET_SECTIONS else section]
        if name in taken or name.lower() in _KEY_COLUMNS:
            name = f"{kind or singular(section)} {name}"
        while name in taken or means_percent(name) or table_name(name):  # a table's reader would see a unit or a file
            name += "_"
        taken.add(name)
        self.sections[section][name] = fields
        return name

    def add_asset(self, part: Part, section: str, fields: Fields, scale: float = 1.0) -> None:
        fields |= {"technology": part.carrier} if part.carrier else {}
        kind = "process" if part.kind == "processes" else singular(part.kind).replace("_", " ")
        self.assets.append(Asset(part, section, self.add(section, part.name, fields, kind), fields, scale))

    def node(self, part: Part, attribute: str = "bus") -> str:
        return self.nodes[part.bus(attribute)]

    def spare_node(self, part: Part, beside: str) -> str:
        return self.add("nodes", f"{part.name} terminal", dict(self.sections["nodes"][beside]))
