"""`bayes-truthful`: whether some value gains by a lie, on average over its rivals' values.

A bidder knows what is public: the market's size and terms, and the attributes that are not private.
Screening values every lie on the same rivals, and picks one; fresh rivals then test that one alone.
"""

from collections.abc import Iterator, Sequence
from itertools import count, product, zip_longest

from spacheck.core.case import Case
from spacheck.core.market import Market, with_entry
from spacheck.core.numbers import counted, significant
from spacheck.core.parties import Stance, parties_in
from spacheck.core.report_forms import highest
from spacheck.core.result import Counterexample
from spacheck.core.rng import Rng, SeededRng
from spacheck.core.user_rules import admits
from spacheck.core.valuation import BidOutcome
from spacheck.measuring.calls import outcome_of, seed_of_run
from spacheck.measuring.findings import Finding, Unjudged, stake_under, with_interval
from spacheck.measuring.population import Population
from spacheck.measuring.sequential import FEWEST, Tested, tested
from spacheck.properties.constraints import Breach
from spacheck.properties.menus import MenuTruthful, lie_told, mean_lot, who
from spacheck.search.confirming import counterexample_from
from spacheck.search.menu import Menu
from spacheck.search.probe import Probe
from spacheck.search.runner import OutOfBudget, Runner

_SHARES = (0.5, 0.9, 0.1, 0.7, 0.3, 0.99, 0.8, 0.6, 0.4, 0.2, 0.02)  # Of the prior, for values.
_LIES = 6  # Beside those values.
_SITUATIONS = 6  # A party in a market.
_SCREENING = 1.5  # Times the budget of calls.
_CONFIRMING = 5  # Times the budget, in pairs of calls, for a lie that stays in doubt.
_MOST_MISSES = 2000  # Of rivals that `assume` rules out, in a row.
_SHOWN = 200  # Runs among which to choose one that shows the gain.
_RULED_OUT = "`assume` rules out the values that were tried"


class BayesTest:
    def __init__(self, runner: Runner, population: Population, calls: float) -> None:
        self.runner, self.population, self.calls = runner, population, calls
        self.judged = MenuTruthful(runner.declarations)
        self._sold = False
        self._barred = False  # Whether some rivals have ruled out the lie in hand.

    def search(self) -> Finding:
        known = self._situations()
        situations, draws, reach = known[:_SITUATIONS], 0, 0.0
        for number, (market, party) in enumerate(situations):
            rng = SeededRng(self.population.seed, "bayes", number)
            case, screened = self._screened(market, party, rng, len(situations))
            finding = self.test(case)
            if finding.example or finding.tested.is_suspicious:
                return finding
            draws, reach = draws + screened + finding.tested.runs, max(reach, finding.tested.reach)
        if not situations:
            raise Unjudged("no market of the prior has a bidder")
        text = f"No lie gained on average, for {counted(len(situations), 'bidder')}."
        untried = (
            f"all but up to {len(_SHARES)} values from the prior, and most lies",
            *["most bidders, and most sizes and terms of the market"] * (situations != known),
            f"a mean gain of less than about {reach:.1g}",
        )
        return Finding(Tested(0, 0, draws), text, self._sold, untried=untried)

    def _situations(self) -> list[tuple[Market, tuple[int, ...]]]:
        """Markets that differ only in values are one. Each size has its turn before any has two."""
        seen: set[object] = set()
        by_size: dict[object, list[tuple[Market, tuple[int, ...]]]] = {}
        for run in range(4 * _SITUATIONS):
            market = self.population.market(run, "situations")
            parties = parties_in(market, self.runner.declarations)
            terms = market.with_offers([0] * market.size).fingerprint(), market.buyers
            # The last too, as it may be a seller, or lose every tie.
            ends = [*parties[:1], *parties[-1:]][:: -1 if len(by_size) % 2 else 1]
            for party in (*ends, *parties[run + 1 :][:1]):
                key = terms, party, run * (not self.runner.valuation.is_scalar)
                if key not in seen:
                    seen.add(key)
                    by_size.setdefault((market.size, market.buyers), []).append((market, party))
        return [each for turn in zip_longest(*by_size.values()) for each in turn if each]

    def _screened(
        self, market: Market, party: tuple[int, ...], rng: Rng, among: int
    ) -> tuple[Case, int]:
        """The lie that seems to gain most, and the number of rivals' draws behind that."""
        truths = list(
            {self._stance(m, party): m for m in self._truths(market, party, rng)}.values()
        )
        options = [*truths, *self._lies(truths, party, rng)]
        draws = max(20, int(_SCREENING * self.calls / among / len(options)))
        lots: list[list[BidOutcome]] = [[] for _ in options]
        # One rival's values are spread evenly, and in an order that may be cut off anywhere.
        for draw in range(draws):
            share = (0.5 + draw * 0.6180339887498949) % 1
            rivals = self.population.with_other_rivals(market, party, rng, share)
            for option, row in zip(options, lots):
                run = _with_reports_of(option, party, rivals)
                if self._admits(run):
                    row.append(
                        self._lot(option, party, run, seed_of_run(self.population.seed, draw))
                    )
        means = [mean_lot(row) if row else None for row in lots]
        pairs = [(a, b) for a, b in product(means[: len(truths)], means) if a and b]
        if not pairs:
            raise Unjudged(_RULED_OUT)
        # The first of those that gain about the most, as the early values are the roundest.
        gains = [significant(self.judged.margin(*pair, False), 2) for pair in pairs]
        honest, lie = pairs[gains.index(max(gains))]
        everyone = tuple(range(market.size))
        return Case(honest.bid.market, party, lie.bid.market, everyone, self.population.seed), draws

    def _truths(self, market: Market, party: Sequence[int], rng: Rng) -> Iterator[Market]:
        population = self.population
        for share in _SHARES:
            truth = market
            for member in party:
                report = population.report(market, member, rng, share if len(party) == 1 else None)
                truth = truth.with_offer(member, population.rounded(market, member, report))
            yield truth

    def _lies(self, truths: list[Market], party: Sequence[int], rng: Rng) -> Iterator[Market]:
        """Beyond the prior's values, between them, and about private attributes."""
        valuation, first = self.runner.valuation, party[0]
        menu = Menu(Probe(self.runner, [], truths[0], 0), first)
        top = max(highest(truth.offers[first]) for truth in truths)
        levels = [valuation.offers.low, significant(valuation.offers.above(top), 2)]
        if len(truths) < len(_SHARES):  # A prior of few values leaves wide gaps.
            tops = [highest(truth.offers[first]) for truth in truths]
            levels += [significant(x * share, 3) for x in tops for share in (0.75, 0.99, 1.01)]
        for level in dict.fromkeys(map(valuation.offers.clip, levels)):
            yield truths[0].with_offer(first, valuation.at_level(truths[0].offers[first], level))
        plain = valuation.is_scalar and not self.runner.declarations.lies_beyond_one_bid
        for truth in () if plain else truths[:_LIES]:
            yield menu.with_other_reports(truth, rng)
            if (claiming := menu.with_other_claim(truth, rng)) is not truth:
                yield claiming

    def _stance(self, market: Market, party: Sequence[int]) -> Stance:
        return Stance(self.runner.valuation, market, party)

    def _lot(self, own: Market, party: Sequence[int], run: Market, seed: int) -> BidOutcome:
        outcome = outcome_of(self.runner, run, seed)
        if outcome.payments is None:
            raise Unjudged("the target gives no payments", skipped=True)
        self._sold = self._sold or any(outcome.quantities)
        return self._stance(own, party).lot(outcome)

    def test(self, case: Case) -> Finding:
        """One value and one lie, on rivals that had no part in choosing them."""
        stake, most = stake_under(self.population, case.markets), _CONFIRMING * self.calls
        first_runs: list[tuple[float, Case]] = []
        forgiven = self._stance(case.market, case.bidders).slack + self.judged.forgiven

        def excesses() -> Iterator[float]:
            for gain, run in self._gains(case):
                first_runs.extend([(gain, run)] * (len(first_runs) < _SHOWN))
                yield gain - float(forgiven)

        self._barred = False
        result = tested(excesses(), stake, most, among=_SITUATIONS)
        if result.runs < FEWEST:
            raise OutOfBudget
        finding = Finding(result, f"A lie seemed to gain {result.mean:.2g}.", self._sold)
        if not result.is_above:
            return finding
        if self._barred:  # A bidder cannot lie only where its rivals' values let it.
            raise Unjudged(
                f"a lie gains {result.mean:.2g} on average, but against some rivals `assume` rules "
                "it out, or it sells more than the seller has"
            )
        return finding._replace(example=self._example(result, first_runs))

    def _gains(self, case: Case) -> Iterator[tuple[float, Case]]:
        rng, party, misses = SeededRng(case.seed, "confirming"), case.bidders, 0
        for draw in count():
            rivals = self.population.with_other_rivals(case.market, party, rng)
            runs = [_with_reports_of(own, party, rivals) for own in case.markets]
            misses = 0 if self._admits(runs[0]) else misses + 1
            if misses >= _MOST_MISSES:
                raise Unjudged(_RULED_OUT)
            if misses:
                continue
            seed, pairs = seed_of_run(case.seed, 10**6 + draw), zip(case.markets, runs)
            lots = [self._lot(own, party, run, seed) for own, run in pairs if self._admits(run)]
            is_open = len(lots) == len(runs) and self.judged.premise(lots[0], lots[-1], False)
            self._barred |= not is_open
            gain = float(self.judged.margins(lots[0], lots[-1], False)[0]) if is_open else 0.0
            yield gain, case._replace(market=runs[0], deviation=runs[-1], seed=seed)

    def _admits(self, market: Market) -> bool:
        return self.runner.declarations.assume is None or admits(self.runner.declarations, market)

    def _example(self, result: Tested, runs: list[tuple[float, Case]]) -> Counterexample:
        """It shows a draw of the rivals in which the lie pays, in round numbers if it can."""
        paying = sorted((pair for pair in runs if pair[0] > 0), key=lambda pair: pair[0]) or runs
        run = paying[len(paying) // 2][1]
        neat = run._replace(
            market=self._with_round_rivals(run.market, run.bidders),
            deviation=self._with_round_rivals(run.markets[-1], run.bidders),
        )
        with self.runner.unlimited():
            trial = self.runner.trial(neat)
            if not (all(map(self._admits, neat.markets)) and self.judged.breach(trial)):
                trial = self.runner.trial(run)
        truth, lie = (self._stance(market, run.bidders) for market in run.markets)
        points, gain = self.judged.points(trial), significant(result.mean, 3)
        accounts = self.judged.explain(run.market, 0, *points).accounts if points else ()
        text = f"{who(truth)} gains {gain:g} on average by {lie_told(truth, lie)}."
        example = counterexample_from(trial, Breach(run.bidders, text, gain, accounts))
        return with_interval(example, result, "The mean gain")

    def _with_round_rivals(self, market: Market, party: Sequence[int]) -> Market:
        reports = (
            report if i in party else self.population.rounded(market, i, report)
            for i, report in enumerate(market.offers)
        )
        return market.with_offers(list(reports))


def _with_reports_of(own: Market, party: Sequence[int], rivals: Market) -> Market:
    offers, attributes = list(rivals.offers), dict(rivals.attributes)
    for member in party:
        offers[member] = own.offers[member]
        for name, row in own.attributes.items():
            attributes[name] = with_entry(attributes[name], member, row[member])
    market = rivals.with_offers(offers)
    return market.with_values(rivals.context, attributes) if attributes else market
