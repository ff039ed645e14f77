from existing_auctions import tender

import spacheck


@spacheck.auction(context={"lots": 2, "ceiling": 50}, supply="lots", max_quantity=1)
def auction(asks, lots, ceiling):
    awards = tender([{"supplier": i, "price": ask} for i, ask in enumerate(asks)], lots, ceiling)
    keys = {"bidder": "supplier", "quantity": "lots", "price": "unit_price"}
    return spacheck.from_awards(len(asks), awards, per_unit=True, **keys)
