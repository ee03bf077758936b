"""The recurrences for counting quantifiers without an order. Start at `removal`."""
