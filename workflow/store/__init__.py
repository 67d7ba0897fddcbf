"""The store: one append-only hash chain, content kept by digest, and views of both."""

from workflow.store.store import Conflict, Store

__all__ = ["Conflict", "Store"]
