"""Every built-in mechanism, by name: each domain's well-known ones, and then the faulty ones."""

from itertools import zip_longest

from spacheck.core.domain import BuiltIn
from spacheck.core.registry import domains

_GROUPS = zip_longest(*(domain.built_ins() for domain in domains()), fillvalue=())
CATALOGUE: dict[str, BuiltIn] = {m.name: m for group in _GROUPS for table in group for m in table}
