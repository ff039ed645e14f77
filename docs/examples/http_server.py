"""The service that http_service.py checks. It knows nothing of spacheck."""

import json
from http.server import BaseHTTPRequestHandler, HTTPServer


def clear(bids, floor):
    ranked = sorted((bid for bid in bids if bid["price"] >= floor), key=lambda bid: -bid["price"])
    prices = [bid["price"] for bid in ranked[1:]]
    return [{"id": bid["id"], "price": max([floor, *prices])} for bid in ranked[:1]]


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        body = json.dumps(clear(request["bids"], request["floor"])).encode()
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(body)


if __name__ == "__main__":
    server = HTTPServer(("127.0.0.1", 0), Handler)  # With port 0, the system picks a free one.
    print(server.server_port, flush=True)
    server.serve_forever()
