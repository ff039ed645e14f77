"""Every built-in mechanism, by name."""

from spacheck.mechanisms import spa_variants
from spacheck.mechanisms.entry import Entry

CATALOGUE: dict[str, Entry] = {
    entry.name: entry for entry in (*spa_variants.CORRECT, *spa_variants.FAULTY)
}
