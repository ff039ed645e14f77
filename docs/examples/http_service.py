"""An auction behind HTTP: `spacheck check docs/examples/http_service.py:auction`."""

import json
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import spacheck

client = build_opener(ProxyHandler({}))  # Whatever http_proxy says, the service is on this machine.


def service():
    command = [sys.executable, Path(__file__).with_name("http_server.py")]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
        try:
            port = int(server.stdout.readline())  # It prints that once it is listening.
            yield f"http://127.0.0.1:{port}/auction"
        finally:
            server.terminate()


@spacheck.auction(setup=service, context={"floor": {"between": [0, 20]}})
def auction(bids, floor, fixture):
    request = {"floor": floor, "bids": [{"id": i, "price": bid} for i, bid in enumerate(bids)]}
    with client.open(fixture, json.dumps(request).encode()) as response:
        sales = json.load(response)
    return spacheck.from_awards(len(bids), sales, bidder="id", quantity=None)
