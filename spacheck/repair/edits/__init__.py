"""Small edits to the source of a Python target, and how they are tried.

- The wrong thing: another operator, constant, variable, attribute, function or order of arguments;
  an index off by one; a sort's direction or key.
- Something missing: a factor, term, bound, slice, sort, filter, guard or statement; the next offer
  by rank as the price.
- Something needless: an operand, condition, call or statement.
- The wrong place: a statement's indentation, or its order with the one before.
"""
