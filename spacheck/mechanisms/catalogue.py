"""Every built-in mechanism, by name."""

from spacheck.mechanisms import baseline_variants, spa_variants, textbook_variants
from spacheck.mechanisms.entry import Entry

_TABLES = (
    spa_variants.CORRECT,
    baseline_variants.BASELINES,
    textbook_variants.TEXTBOOK,
    spa_variants.FAULTY,
    textbook_variants.FAULTY,
)
CATALOGUE: dict[str, Entry] = {entry.name: entry for table in _TABLES for entry in table}
