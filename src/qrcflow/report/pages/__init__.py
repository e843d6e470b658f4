"""Markdown pages whose every number and judgement is computed from the scores."""
