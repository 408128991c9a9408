"""Discrete set query: a few bins of a DFT, from a few of the signal's entries."""

from fsqlab.recovery.set_query.query import SetQuery, SetQueryPlan, set_query

__all__ = ["SetQuery", "SetQueryPlan", "set_query"]
