"""The recurrences for a cell graph without counters. Start at `cell_sum`."""
