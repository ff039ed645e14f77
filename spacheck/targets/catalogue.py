"""Every built-in mechanism, by name."""

from spacheck.core.catalogue_entry import Entry
from spacheck.domains.scalar.mechanisms import textbook_variants
from spacheck.domains.spectrum.mechanisms import baseline_variants, spa_variants

_TABLES = (
    spa_variants.CORRECT,
    baseline_variants.BASELINES,
    textbook_variants.TEXTBOOK,
    spa_variants.FAULTY,
    textbook_variants.FAULTY,
)
CATALOGUE: dict[str, Entry] = {entry.name: entry for table in _TABLES for entry in table}
