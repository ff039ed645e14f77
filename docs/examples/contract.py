"""Vickrey.sol on an EVM in this process. Needs `pip install pyrevm` and `npm install -g solc`."""

import json
import subprocess
from pathlib import Path

from pyrevm import EVM

import spacheck

SELLER, FUNDS = f"0x{0xFFFF:040x}", 2**200


def compiled():
    sources = {"lot": {"content": Path(__file__).with_name("Vickrey.sol").read_text()}}
    wanted = {"*": {"*": ["evm.bytecode.object", "evm.methodIdentifiers"]}}
    settings = {"evmVersion": "shanghai", "outputSelection": wanted}
    job = json.dumps({"language": "Solidity", "sources": sources, "settings": settings})
    said = subprocess.check_output(["solcjs", "--standard-json"], input=job, text=True)
    output = json.loads(said[said.index("{") :])  # It may print a notice first.
    assert "contracts" in output, output["errors"][0]["formattedMessage"]
    yield output["contracts"]["lot"]["Vickrey"]["evm"]


@spacheck.auction(setup=compiled, money="integer", range=(0, 10**24), supply=1)
def auction(bids, fixture):
    chain = EVM()  # A new one for each call, so that no bid is left over.
    contract = chain.deploy(SELLER, bytes.fromhex(fixture["bytecode"]["object"]))

    def call(sender, method, wei=0):
        selector = bytes.fromhex(fixture["methodIdentifiers"][method])
        return chain.message_call(sender, contract, selector, wei)

    accounts = [f"0x{0x10000 + i:040x}" for i in range(len(bids))]
    for account, bid in zip(accounts, bids):
        chain.set_balance(account, FUNDS)
        call(account, "bid()", bid)
    call(SELLER, "close()")
    for account in accounts:
        call(account, "withdraw()")
    winner = f"0x{call(SELLER, 'winner()')[-20:].hex()}"
    # Payments are read from balances, so a wrong refund shows too.
    return [int(a == winner) for a in accounts], [FUNDS - chain.get_balance(a) for a in accounts]
