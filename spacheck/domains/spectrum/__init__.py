"""Spectrum markets: channels that bidders can share, as far as interference allows."""

from spacheck.core.domain import Domain


class Spectrum(Domain):
    name = "spectrum"
    kinds = ("spectrum",)


DOMAIN = Spectrum()
