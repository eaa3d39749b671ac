"""VDLS, Virtual Document Lexical Similarity, of Assi, Mcheick and Dhifli (2019)."""

from linker.methods.vdls.method import Vdls
from linker.methods.vdls.options import VdlsOptions

__all__ = ["Vdls", "VdlsOptions"]
