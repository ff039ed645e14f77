// SPA-M, the spectrum auction for bidders who accept any part of their demand.
// Reads one JSON market per line and answers each with one JSON outcome.
//
//   spacheck check "exec:node spa_m.js" --kind spectrum
//
// The arithmetic is in doubles, so rounding can decide an exact tie or an exact threshold.

"use strict";

const readline = require("node:readline");

// ---- The market, with any geometry reduced to received watts ----

const isGeometric = (json) => json.path_loss !== undefined;

function wattsAt(json, sender, [x, y]) {
  const dx = sender.transmitter[0] - x;
  const dy = sender.transmitter[1] - y;
  // Staying with the squared distance avoids the rounding of a square root.
  return sender.power / Math.max(1, dx * dx + dy * dy) ** (json.path_loss / 2);
}

function wattsFromBidders(json, point) {
  return json.bidders.map((bidder) => wattsAt(json, bidder, point));
}

function readReceiver(json, receiver) {
  if (!isGeometric(json)) {
    return { fromBidders: receiver.from_bidders, fromPrimary: receiver.from_primary ?? 0 };
  }
  return {
    fromBidders: wattsFromBidders(json, receiver),
    fromPrimary: json.primary ? wattsAt(json, json.primary, receiver) : 0,
  };
}

function readLimit(json, limit) {
  return {
    fromBidders: isGeometric(json) ? wattsFromBidders(json, limit.position) : limit.from_bidders,
    maxInterference: limit.max_interference,
  };
}

function readBidder(json, index) {
  const { bid, demand, threshold } = json.bidders[index];
  if (typeof bid !== "number") throw new TypeError(`bidder ${index}: the bid must be one number`);
  const receivers = json.bidders[index].receivers.map((receiver) => readReceiver(json, receiver));
  const weakestSignal = Math.min(...receivers.map((receiver) => receiver.fromBidders[index]));
  const tolerance = weakestSignal / threshold - json.noise; // Eq. 7
  return { index, demand, threshold, receivers, tolerance, score: bid * tolerance };
}

function readMarket(json) {
  return {
    channels: Array.from({ length: json.channels }, (_, channel) => channel),
    noise: json.noise,
    primaryChannels: new Set(json.primary?.channels ?? []),
    limits: (json.primary?.limits ?? []).map((limit) => readLimit(json, limit)),
    bidders: json.bidders.map((_, index) => readBidder(json, index)),
  };
}

// ---- Physics ----

function totalWatts(place, senders) {
  return senders.reduce((total, sender) => total + place.fromBidders[sender.index], 0);
}

// Eq. 3.
function sparesPrimary(market, group) {
  return market.limits.every((limit) => totalWatts(limit, group) <= limit.maxInterference);
}

// Eq. 6, multiplied out so that zero noise needs no special case.
function decodes(market, member, group, primaryOn) {
  const others = group.filter((other) => other !== member);
  return member.receivers.every((receiver) => {
    const interference = totalWatts(receiver, others) + (primaryOn ? receiver.fromPrimary : 0);
    return receiver.fromBidders[member.index] >= member.threshold * (interference + market.noise);
  });
}

function isFeasible(market, group, channel) {
  const primaryOn = market.primaryChannels.has(channel);
  if (primaryOn && !sparesPrimary(market, group)) return false;
  return group.every((member) => decodes(market, member, group, primaryOn));
}

// ---- The auction ----

// Best score first; a tie goes to the earlier bidder.
function rankBidders(market) {
  return market.bidders
    .filter((bidder) => bidder.tolerance >= 0)
    .sort((a, b) => b.score - a.score || a.index - b.index);
}

// groups[channel] lists the bidders already placed on that channel.
function openChannels(market, groups, bidder) {
  const canJoin = (channel) => isFeasible(market, [...groups[channel], bidder], channel);
  return market.channels.filter(canJoin);
}

// One turn of Algorithm 3: the bidder takes its lowest open channels, up to its demand.
function serve(market, groups, bidder) {
  const taken = openChannels(market, groups, bidder).slice(0, bidder.demand);
  for (const channel of taken) groups[channel].push(bidder);
  return taken;
}

// Algorithm 4: rerun without the winner. Each unit costs the bid that would match the score of
// the rival who takes that unit away.
function price(market, ranking, winner, unitsWon) {
  if (winner.tolerance === 0) return 0; // its score is 0 whatever it bids
  const groups = market.channels.map(() => []);
  let unpriced = unitsWon;
  let payment = 0;
  for (const rival of ranking) {
    if (unpriced === 0) break;
    if (rival === winner) continue;
    serve(market, groups, rival);
    const unitsLost = Math.max(0, unpriced - openChannels(market, groups, winner).length);
    payment += unitsLost * (rival.score / winner.tolerance);
    unpriced -= unitsLost;
  }
  return payment;
}

function spaM(market) {
  const ranking = rankBidders(market);
  const groups = market.channels.map(() => []);
  const channels = market.bidders.map(() => []);
  for (const bidder of ranking) channels[bidder.index] = serve(market, groups, bidder);
  const payments = market.bidders.map((bidder) =>
    price(market, ranking, bidder, channels[bidder.index].length),
  );
  return { channels, payments };
}

// JSON.stringify prints enough digits to recover each double.
readline.createInterface({ input: process.stdin, crlfDelay: Infinity }).on("line", (line) => {
  console.log(JSON.stringify(spaM(readMarket(JSON.parse(line)))));
});
