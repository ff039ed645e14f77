"""Plain markets: buyers, sellers or both, each with one number."""

from spacheck.core.domain import Domain


class Scalar(Domain):
    name = "plain"
    kinds = ("bids", "asks", "double")


DOMAIN = Scalar()
