"""VDLS, Virtual Document Lexical Similarity, of Assi, Mcheick and Dhifli (2019)."""

from linker.matching.vdls.method import Vdls
from linker.matching.vdls.options import VdlsOptions

__all__ = ["Vdls", "VdlsOptions"]
