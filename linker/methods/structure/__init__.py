"""The structure-based approach of Paris, Hamdi and Si-said Cherfi (2019)."""

from linker.methods.structure.method import Structure, StructureOptions

__all__ = ["Structure", "StructureOptions"]
