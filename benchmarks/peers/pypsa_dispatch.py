"""python pypsa_dispatch.py CASE: a competitive DC dispatch in PyPSA with HiGHS. Its last line is the total cost."""

import sys

import pandas as pd
import pypsa
import yaml


def main(path: str) -> None:
    with open(path) as file:
        case = yaml.load(file, yaml.CSafeLoader)
    plants, lines = (pd.DataFrame(case[section]).T for section in ("plants", "lines"))
    loads = pd.DataFrame({name: demand["quantity"] for name, demand in case["demands"].items()})
    network = pypsa.Network()
    network.set_snapshots(loads.index)
    network.add("Bus", case["nodes"])
    network.add("Generator", plants.index, bus=plants.node, p_nom=plants.capacity, marginal_cost=plants.cost)
    network.add("Line", lines.index, bus0=lines["from"], bus1=lines.to, x=lines.reactance, s_nom=lines.capacity)
    network.add("Load", loads.columns, bus=[demand["node"] for demand in case["demands"].values()], p_set=loads)
    network.optimize(solver_name="highs", log_to_console=False, io_api="direct")
    print(network.objective)


if __name__ == "__main__":
    main(sys.argv[1])
