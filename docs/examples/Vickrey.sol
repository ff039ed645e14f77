// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

// One lot at the second price. A bid is the ether sent with it. Sealing the bids is left out.
contract Vickrey {
    address immutable seller = msg.sender;
    mapping(address => uint256) deposits;
    address public winner;
    uint256 best;
    uint256 price;
    bool closed;

    function bid() external payable {
        require(!closed && deposits[msg.sender] == 0);
        deposits[msg.sender] = msg.value;
        if (msg.value > best) (winner, best, price) = (msg.sender, msg.value, best);
        else if (msg.value > price) price = msg.value;
    }

    function close() external {
        require(msg.sender == seller && !closed);
        closed = true;
        deposits[winner] -= price;
        deposits[seller] += price;
    }

    function withdraw() external {
        require(closed);
        uint256 amount = deposits[msg.sender];
        deposits[msg.sender] = 0;
        (bool sent,) = msg.sender.call{value: amount}("");
        require(sent);
    }
}
