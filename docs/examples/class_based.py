from existing_auctions import Bid, SealedBidAuction

import spacheck


@spacheck.auction(context={"items": {"between": [1, 3]}}, supply="items", max_quantity=1)
def auction(bids, items):
    names = [f"bidder {i}" for i in range(len(bids))]
    awards = SealedBidAuction(items).clear(list(map(Bid, names, bids)))
    return spacheck.from_awards(names, awards, bidder="name", quantity=None)
