"""The payments that an allocation rule calls for (Myerson, 1981)."""
