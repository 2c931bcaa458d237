"""python pypsa_network.py NETWORK METHOD: optimise a saved network with HiGHS. Its last line is the total cost."""

import sys

import pypsa


def main(path: str, method: str) -> None:
    pypsa.options.general.allow_network_requests = False
    network = pypsa.Network(path)
    # The direct interface writes no LP file, and an interior point needs no crossover for a cost.
    options = {"solver": method, "run_crossover": "off", "output_flag": False}
    _, ending = network.optimize(
        solver_name="highs",
        io_api="direct",
        solver_options=options,
        multi_investment_periods=network.has_periods,
        include_objective_constant=False,
    )
    if ending != "optimal":
        sys.exit(ending)
    print(network.objective)


if __name__ == "__main__":
    main(*sys.argv[1:])
