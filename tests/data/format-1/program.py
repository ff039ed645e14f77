"""A first-price auction that speaks the protocol of `exec:` targets."""

import json
import sys

for line in sys.stdin:
    bids = json.loads(line)["bids"]
    won = [int(i == bids.index(max(bids))) for i in range(len(bids))]
    print(json.dumps({"quantities": won, "payments": [max(bids) * x for x in won]}), flush=True)
