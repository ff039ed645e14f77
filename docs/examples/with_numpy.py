import numpy as np
from existing_auctions import sell_slots

import spacheck


def auction(bids, clicks=(1.0, 0.6, 0.2)):
    winners, prices = sell_slots(np.array(bids), np.array(clicks))
    won = dict(zip(winners, clicks))
    return spacheck.from_winners(len(bids), zip(winners, prices), won, per_unit=True)
