"""For large geometric markets: powers are worked out as needed, and far ones only bounded.

A channel follows only its members' receivers, and those that explain a refusal. For pricing, a
large one gets a spatial index of cells, whose bounding boxes bound the power to or from them.

- Whether a bidder bears the others: near cells are summed, and far ones count as their bounds. If
  that does not decide, the whole channel is summed.
- Whether the others bear it: each cell sets aside 1.5% of what its receivers can bear. A far change
  is charged to that budget, and a cell that cannot afford it is updated in full.
- Nearly full receivers have no far field. Greedy packing leaves some with so little room that they
  refuse bidders hundreds of kilometres away, so they see every change.
"""
