"""A market with odd names whose prices are known by hand."""

from tests.support import duopoly

FIRM, NODE, LINK = "</script><b>f</b>", "$x_1$ & %{y}", '<a href="//a">l</a>'


def odd_market():
    """In the town, two Cournot firms at a cost of 10 give a price of (intercept + 20) / 3. The other node is north."""
    case = duopoly(name=FIRM, description=LINK, units={"price": "$/MWh", "quantity": "MW"})
    case["nodes"] = {"town": {"x": 2, "y": 47}, NODE: {"x": 8, "y": 60}}
    case["firms"] += [FIRM]
    case |= {"periods": [1, 2], "blocks": {"night": {"hours": 3}, "day": {"hours": 1}}}
    case["scenarios"] = {
        "now": {},
        "mild": {"parent": "now", "probability": 0.75},
        "cold": {"parent": "now", "probability": 0.25},
    }
    case["demands"]["households"]["intercept"] = {"now": {"night": 70, "day": 100}, "cold": {"night": 190, "day": 220}}
    case["demands"]["households"]["sellers"] = ["north", "south"]
    case["demands"][LINK] = {"node": NODE, "intercept": 50, "slope": 1}
    case["plants"][NODE] = {"firm": FIRM, "node": NODE, "cost": 1, "technology": FIRM}
    case["plants"] |= {
        f"idle{n}": {"firm": "north", "node": "town", "cost": 99, "technology": "oil"} for n in range(20)
    }
    case["arcs"] = {LINK: {"from": "town", "to": NODE, "capacity": 5}}
    return case
