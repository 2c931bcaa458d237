"""The names of the methods and their variants, for code that must not import them."""

VARIANTS = {
    "direct": ("interior", "pies"),
    "benders": ("stage", "firm", "grid"),
    "dw": ("standard", "modified", "approximate", "pies", "regional", "stage", "routes"),
    "auction": ("proximal", "links", "routes", "pairs"),
}


def default_tolerance(method: str, variant: str | None = None) -> float:
    return 1e-6 if method == "direct" or (method, variant) == ("dw", "routes") else 1e-4
