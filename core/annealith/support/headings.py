"""How a quantity is named above a column, beside an axis or in a list."""


def with_unit(name: str, unit: str) -> str:
    """The name, and its unit in brackets if it has one.

    >>> with_unit("Mean chord", "µm"), with_unit("Clusters", "")
    ('Mean chord (µm)', 'Clusters')
    """
    return f"{name} ({unit})" if unit else name
