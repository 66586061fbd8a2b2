"""How much the readers accept. A 1,000 km line of 20,000 sections uses a tenth of each."""

MAX_FILE_BYTES = 32_000_000
MAX_DEPTH = 40  # lists and mappings inside each other
MAX_VALUES = 2_000_000  # keys, values and cells, with YAML aliases expanded
