"""Limits on input, all well above real use. Past one, the refusal is quick."""

MOST_BYTES = 100_000_000
"""Of one file, and of a workbook once unpacked."""
MOST_YAML_BYTES = 1_000_000
MOST_YAML_VALUES = 200_000
"""With every alias expanded."""
MOST_DEPTH = 50
"""Of nesting in YAML, JSON, XML and GML."""
MOST_ROWS = 2_000_000
MOST_COLUMNS = 5_000
MOST_CELLS = 20_000_000
MOST_NODES = 100_000
MOST_LINKS = 500_000
MOST_GENERATED_DEMANDS = 10_000_000
MOST_NAME_CHARACTERS = 500
LARGEST_NUMBER = 1e15
"""Of a volume, a length or a cost. Whole numbers up to here are exact in floating point."""
MOST_PROBLEMS_SHOWN = 100
