"""How much the readers accept: at least ten times what a line of 20,000 sections needs."""

MAX_FILE_BYTES = 32_000_000
MAX_UNPACKED_BYTES = 64_000_000  # of an xlsx workbook
MAX_DEPTH = 40  # lists and mappings inside each other
MAX_VALUES = 2_000_000  # keys, values or cells, with YAML aliases expanded
