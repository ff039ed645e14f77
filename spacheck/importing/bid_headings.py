"""What the headings of a bid log, a file of results or an exchange's curves say."""

import re
import unicodedata

from spacheck.importing.headings import BRACKETED, LONGEST_HEADING, Meaning, squash

SELLERS = "seller sellerid sellername supplier supplierid suppliername vendor contractor tenderer"
# These may be a yes or a quantity, and a total or a price. Only the cells can tell.
VAGUE_AWARDS = "awarded award allocated allotted filled accepted cleared matched"
VAGUE_PAYMENTS = "paid pricepaid paidprice charged charge"
VAGUE_FLAGS = "status result outcome bidstatus"

_SURE = {
    "bid": "bid bids bidprice bidamount bidvalue bidcpm limitprice unitbid preciocompraventa",
    "ask": "ask asks askprice askingprice askamount offerprice",
    "total": "totalbid bidtotal",
    "side": "side bs buysell buyorsell bidask bidoffer salepurchase purchasesale tipooferta "
    "tipodeoferta",
    "size": "quantity qty size volume energy bidquantity bidqty bidsize bidvolume offerquantity "
    "quantityrequested requestedquantity quantitybid energiacompraventa potenciacompraventa "
    "energia cantidad menge",
    "owner": f"bidder bidderid biddername owner buyer buyerid buyername advertiser advertiserid "
    f"participant participantid trader traderid {SELLERS}",
    "auction": "auction auctionid auctionno auctionnumber auctionname auctiondate tender tenderid "
    "saleid impressionid subasta",
    "round": "round roundid roundno roundnumber",
    "period": "hour hora period periodo interval hourending settlementperiod deliveryperiod "
    "deliveryhour stunde heure",
    "matched": "ofertadaocasadac ofertadacasada offeredmatched offeredomatchedc",
    "award": "quantitywon qtywon wonquantity unitswon awardedquantity quantityawarded awardedqty "
    "acceptedquantity quantityaccepted acceptedvolume clearedquantity clearedvolume filledquantity "
    "filledqty allocatedquantity quantityallocated allocation unitsawarded",
    "won": "won win winner iswinner winning iswinning haswon",
    "payment": "payment totalpayment totalpaid amountpaid paidamount paymentamount",
    "clearing-price": "clearingprice marketclearingprice marginalprice settlementprice mcp "
    "uniformprice",
    "reserve": "reserve reserveprice floor floorprice bidfloor",
    "supply": "supply unitsforsale totalsupply",
}
_LIKELY = {
    "bid": "price value valuation unitprice precio preis prix",
    "ask": "cost offer",
    "size": "units demand channels lots mw mwh potencia",
    "owner": "name company companyname firm account user userid unidad agent",
    "award": VAGUE_AWARDS,
    "won": VAGUE_FLAGS,
    "payment": VAGUE_PAYMENTS,
}
_POSSIBLE = {"bid": "amount"}
BID_ROLES = tuple(_SURE)

# Rows that differ in one of these may well belong to different markets.
DATES = "date day fecha datum deliverydate deliveryday tradedate tradingdate"
PRODUCTS = "lot lotid lotno item itemid product productid symbol ticker cusip isin market "
PRODUCTS += "marketid marketnumber license licence category keyword sale session"
ZONES = "zone biddingzone area pais country region"

_WORDS = {
    word: (role, rank)
    for rank, table in enumerate((_SURE, _LIKELY, _POSSIBLE))
    for role, words in table.items()
    for word in words.split()
}
_CURRENCIES = "usd|eur|gbp|cad|aud|chf|jpy|inr|dollars|euros|cents"
_UNIT = re.compile(rf"(.+?)(?:in)?((?:{_CURRENCIES})?(?:per)?(?:[kmg]wh?|unit|channel)?)")


def _parts(heading: str) -> tuple[str, str]:
    """Its word, without accents, and its unit."""
    if len(heading) > LONGEST_HEADING:
        return "", ""
    if (key := _bare(heading)) in _WORDS:
        return key, ""
    if bracketed := BRACKETED.fullmatch(heading):
        return _bare(bracketed[1]), bracketed[2].strip()
    found = _UNIT.fullmatch(key)
    return (found[1], found[2]) if found and found[2] else (key, "")


def _bare(text: str) -> str:
    letters = unicodedata.normalize("NFKD", squash(text))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def is_among(heading: str, words: str) -> bool:
    return _parts(heading)[0] in words.split()


def bid_meaning_of(heading: str) -> Meaning | None:
    word, unit = _parts(heading)
    if word not in _WORDS:
        return None
    role, rank = _WORDS[word]
    return Meaning(role, unit, rank)
