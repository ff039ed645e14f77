"""Every built-in mechanism, by name."""

from spacheck.mechanisms import spa_variants, textbook_variants
from spacheck.mechanisms.entry import Entry

_TABLES = (
    spa_variants.CORRECT,
    textbook_variants.TEXTBOOK,
    spa_variants.FAULTY,
    textbook_variants.FAULTY,
)
CATALOGUE: dict[str, Entry] = {entry.name: entry for table in _TABLES for entry in table}
