"""Limits on input, each well above real use. Past one, a LimitError names it."""

MAX_NESTING = 100
"""Depth of a condition or formula, and of XML or JSON elements."""

MAX_COUNT = 10_000
"""The N of ExistenceN, AbsenceN, ExactlyN and F[N]."""

MAX_CLAUSES_PER_TRACE = 5_000_000
"""Clauses in the encoding of one trace."""

MAX_MODEL_BYTES = 64 * 2**20
"""Size of a model file."""

MAX_DECOMPRESSED_BYTES = 64 * 2**30
"""Size of a compressed log once unpacked."""

MAX_EXPANSION = 500
"""Unpacked size over packed size of a large compressed log. Real logs are under 60."""

MAX_RECORD_BYTES = 256 * 2**20
"""Size of one XES or MXML trace, or of one line of a table or of JSON Lines."""

MAX_LOADED_BYTES = 2 * 2**30
"""Size of a JSON or OCEL log, which is loaded whole."""

MAX_KEYS = 10_000
"""Distinct attribute keys or columns in a log."""

MAX_INSERTION_CANDIDATES = 20_000
"""Events that the repair of one trace may consider inserting. Past it, the repair ends with the bounds it has."""

MAX_QUERY_CANDIDATES = 1_000_000
"""Ways to fill in the placeholders of a query that have to be checked one by one."""

MAX_REMEMBERED_FINISHED_CASES = 10_000
"""Names of finished cases that a Monitor keeps, to warn of their late events."""
