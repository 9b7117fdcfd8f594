"""A plan as decisions about who goes first. Every time is the earliest that the decisions allow."""
