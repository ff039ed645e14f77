"""The rules that markets in production claim: one price, priority and shares."""
