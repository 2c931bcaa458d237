"""The names of the methods and their variants, for code that must not import them."""

VARIANTS = {
    "direct": ("interior", "pies"),
    "benders": ("stage", "firm", "grid"),
    "dw": ("standard", "modified", "approximate", "pies", "regional", "stage"),
    "auction": ("proximal", "links", "routes", "pairs"),
}


def default_tolerance(method: str) -> float:
    return 1e-6 if method == "direct" else 1e-4
