// SPA-S, the spectrum auction for bidders who want their whole demand or nothing.
// Reads one JSON market per line and answers each with one JSON outcome.
//
//   g++ -std=c++17 -O2 -o spa_s spa_s.cpp
//   spacheck check exec:./spa_s --kind spectrum --set valuation=single-minded
//
// The arithmetic is in doubles, so rounding can decide an exact tie or an exact threshold.

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <iomanip>
#include <iostream>
#include <limits>
#include <stdexcept>
#include <string>
#include <vector>

using std::size_t;
using std::string;
using std::vector;

// ---- JSON ----

struct Json {
    bool is_number = false;
    double value = 0;
    vector<Json> items;   // an array's elements or an object's values
    vector<string> keys;  // an object's keys, in step with items

    // A missing key reads as an empty value, which suits the optional parts of a market.
    const Json& operator[](const string& key) const {
        static const Json missing;
        auto found = std::find(keys.begin(), keys.end(), key);
        return found == keys.end() ? missing : items[found - keys.begin()];
    }

    double number() const {
        if (!is_number) throw std::runtime_error("expected a number");
        return value;
    }
};

class JsonReader {
public:
    explicit JsonReader(const string& text) : next(text.c_str()) {}

    Json read_value() {
        if (accept("{")) return read_object();
        if (accept("[")) return read_array();
        if (accept("true") || accept("false") || accept("null")) return {};
        if (*next != '"') return read_number();
        read_string();  // no string value affects the outcome
        return {};
    }

private:
    const char* next;

    bool accept(const string& token) {
        while (*next == ' ' || *next == '\t' || *next == '\r') ++next;
        const char* ahead = next;
        for (char letter : token)
            if (*ahead++ != letter) return false;
        next = ahead;
        return true;
    }

    void expect(const string& token) {
        if (!accept(token)) throw std::runtime_error("expected " + token);
    }

    Json read_object() {
        Json object;
        while (!accept("}")) {
            if (!object.items.empty()) expect(",");
            object.keys.push_back(read_string());
            expect(":");
            object.items.push_back(read_value());
        }
        return object;
    }

    Json read_array() {
        Json array;
        while (!accept("]")) {
            if (!array.items.empty()) expect(",");
            array.items.push_back(read_value());
        }
        return array;
    }

    // Escapes are stepped over, not decoded: the keys of a market have none.
    string read_string() {
        expect("\"");
        const char* start = next;
        for (; *next != '"'; ++next) {
            if (*next == '\\') ++next;
            if (*next == '\0') throw std::runtime_error("unterminated string");
        }
        return string(start, next++);
    }

    Json read_number() {
        char* end = nullptr;
        double value = std::strtod(next, &end);
        if (end == next) throw std::runtime_error("expected a value");
        next = end;
        return {true, value, {}, {}};
    }
};

// ---- The market, with any geometry reduced to received watts ----

struct Receiver {
    vector<double> from_bidders;
    double from_primary;
};

struct Limit {
    vector<double> from_bidders;
    double max_interference;
};

struct Bidder {
    double bid;
    size_t demand;
    double threshold;
    double tolerance;
    vector<Receiver> receivers;

    double score() const { return bid * tolerance; }
};

struct Market {
    size_t channels;
    double noise;
    vector<bool> primary_uses;  // by channel
    vector<Limit> limits;
    vector<Bidder> bidders;
};

bool is_geometric(const Json& market) { return market["path_loss"].is_number; }

double watts_at(const Json& market, const Json& sender, const Json& point) {
    const Json& origin = sender["transmitter"];
    double dx = origin.items.at(0).number() - point.items.at(0).number();
    double dy = origin.items.at(1).number() - point.items.at(1).number();
    // Staying with the squared distance avoids the rounding of a square root.
    double squared_distance = std::max(1.0, dx * dx + dy * dy);
    return sender["power"].number() / std::pow(squared_distance, market["path_loss"].number() / 2);
}

vector<double> watts_from_bidders(const Json& market, const Json& point) {
    vector<double> watts;
    for (const Json& bidder : market["bidders"].items)
        watts.push_back(watts_at(market, bidder, point));
    return watts;
}

vector<double> numbers(const Json& array) {
    vector<double> values;
    for (const Json& item : array.items) values.push_back(item.number());
    return values;
}

Receiver read_receiver(const Json& market, const Json& receiver) {
    if (!is_geometric(market))
        return {numbers(receiver["from_bidders"]), receiver["from_primary"].value};
    const Json& primary = market["primary"];
    double from_primary = primary.items.empty() ? 0 : watts_at(market, primary, receiver);
    return {watts_from_bidders(market, receiver), from_primary};
}

Limit read_limit(const Json& market, const Json& limit) {
    return {is_geometric(market) ? watts_from_bidders(market, limit["position"])
                                 : numbers(limit["from_bidders"]),
            limit["max_interference"].number()};
}

Bidder read_bidder(const Json& market, size_t index) {
    const Json& json = market["bidders"].items[index];
    Bidder bidder{};
    bidder.bid = json["bid"].number();
    bidder.demand = static_cast<size_t>(json["demand"].number());
    bidder.threshold = json["threshold"].number();
    double weakest_signal = std::numeric_limits<double>::infinity();
    for (const Json& receiver : json["receivers"].items) {
        bidder.receivers.push_back(read_receiver(market, receiver));
        weakest_signal = std::min(weakest_signal, bidder.receivers.back().from_bidders.at(index));
    }
    bidder.tolerance = weakest_signal / bidder.threshold - market["noise"].number();  // Eq. 7
    return bidder;
}

Market read_market(const Json& json) {
    Market market{};
    market.channels = static_cast<size_t>(json["channels"].number());
    market.noise = json["noise"].number();
    market.primary_uses.resize(market.channels);
    for (double channel : numbers(json["primary"]["channels"]))
        market.primary_uses.at(static_cast<size_t>(channel)) = true;
    for (const Json& limit : json["primary"]["limits"].items)
        market.limits.push_back(read_limit(json, limit));
    for (size_t index = 0; index < json["bidders"].items.size(); ++index)
        market.bidders.push_back(read_bidder(json, index));
    return market;
}

// ---- Physics ----

using Group = vector<size_t>;  // the bidders who share one channel

// Eq. 3.
bool spares_primary(const Market& market, const Group& group) {
    for (const Limit& limit : market.limits) {
        double interference = 0;
        for (size_t member : group) interference += limit.from_bidders.at(member);
        if (interference > limit.max_interference) return false;
    }
    return true;
}

// Eq. 6, multiplied out so that zero noise needs no special case.
bool decodes(const Market& market, size_t member, const Group& group, bool primary_on) {
    const Bidder& bidder = market.bidders[member];
    for (const Receiver& receiver : bidder.receivers) {
        double interference = primary_on ? receiver.from_primary : 0;
        for (size_t other : group)
            if (other != member) interference += receiver.from_bidders.at(other);
        double needed = bidder.threshold * (interference + market.noise);
        if (receiver.from_bidders[member] < needed) return false;
    }
    return true;
}

bool can_join(const Market& market, size_t newcomer, Group group, size_t channel) {
    group.push_back(newcomer);
    bool primary_on = market.primary_uses[channel];
    if (primary_on && !spares_primary(market, group)) return false;
    return std::all_of(group.begin(), group.end(),
                       [&](size_t member) { return decodes(market, member, group, primary_on); });
}

// ---- The auction ----

struct Award {
    vector<size_t> channels;
    double payment = 0;
};

// Best score first. The sort is stable because a tie goes to the earlier bidder.
vector<size_t> rank_bidders(const Market& market) {
    vector<size_t> ranking;
    for (size_t index = 0; index < market.bidders.size(); ++index)
        if (market.bidders[index].tolerance >= 0) ranking.push_back(index);
    std::stable_sort(ranking.begin(), ranking.end(), [&](size_t a, size_t b) {
        return market.bidders[a].score() > market.bidders[b].score();
    });
    return ranking;
}

// The lowest channels that meet the bidder's whole demand, or none if too few are open.
vector<size_t> offer(const Market& market, const vector<Group>& groups, size_t bidder) {
    size_t demand = market.bidders[bidder].demand;
    vector<size_t> channels;
    for (size_t channel = 0; channel < market.channels && channels.size() < demand; ++channel)
        if (can_join(market, bidder, groups[channel], channel)) channels.push_back(channel);
    if (channels.size() < demand) channels.clear();
    return channels;
}

// One turn of Algorithm 1.
vector<size_t> serve(const Market& market, vector<Group>& groups, size_t bidder) {
    vector<size_t> channels = offer(market, groups, bidder);
    for (size_t channel : channels) groups[channel].push_back(bidder);
    return channels;
}

// Algorithm 2: rerun without the winner. The first rival to shut it out sets the score to match.
double price(const Market& market, const vector<size_t>& ranking, size_t winner) {
    const Bidder& payer = market.bidders[winner];
    if (payer.tolerance == 0) return 0;  // its score is 0 whatever it bids
    vector<Group> groups(market.channels);
    for (size_t rival : ranking) {
        if (rival == winner) continue;
        serve(market, groups, rival);
        if (offer(market, groups, winner).empty())
            return payer.demand * (market.bidders[rival].score() / payer.tolerance);
    }
    return 0;
}

vector<Award> spa_s(const Market& market) {
    vector<size_t> ranking = rank_bidders(market);
    vector<Group> groups(market.channels);
    vector<Award> awards(market.bidders.size());
    for (size_t bidder : ranking) {
        Award& award = awards[bidder];
        award.channels = serve(market, groups, bidder);
        if (!award.channels.empty()) award.payment = price(market, ranking, bidder);
    }
    return awards;
}

// ---- Input and output ----

template <typename Item, typename Print>
void print_array(const vector<Item>& items, Print print_item) {
    std::cout << '[';
    for (size_t index = 0; index < items.size(); ++index) {
        if (index > 0) std::cout << ", ";
        print_item(items[index]);
    }
    std::cout << ']';
}

void print_outcome(const vector<Award>& awards) {
    std::cout << "{\"channels\": ";
    print_array(awards, [](const Award& award) {
        print_array(award.channels, [](size_t channel) { std::cout << channel; });
    });
    std::cout << ", \"payments\": ";
    print_array(awards, [](const Award& award) { std::cout << award.payment; });
    std::cout << '}' << std::endl;  // flush: the caller waits for this line before it sends more
}

int main() {
    std::cout << std::setprecision(17);  // enough digits to recover any double
    try {
        for (string line; std::getline(std::cin, line);)
            print_outcome(spa_s(read_market(JsonReader(line).read_value())));
    } catch (const std::exception& error) {
        std::cerr << "spa_s: bad market: " << error.what() << '\n';
        return 1;
    }
}
