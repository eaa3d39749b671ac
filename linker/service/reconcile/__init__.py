"""The Reconciliation Service API 0.2, which OpenRefine speaks, for each dataset of the store."""

from linker.service.reconcile.routes import router

__all__ = ["router"]
