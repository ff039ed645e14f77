from existing_auctions import AuctionHouse

import spacheck


def auction(bids, reserve=4):
    house = AuctionHouse(reserve)  # A new one for each call, so that no bid is left over.
    for account, amount in enumerate(bids):
        house.place(account, amount)
    return spacheck.from_winners(len(bids), house.close())
