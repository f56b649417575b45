"""The request as typed, frozen data, to and from flags, TOML, JSON and Python keywords.

Each option is one annotated field, in the module of its group. Nothing here loads NumPy, so that
`--help` is quick.
"""

from districting.spec.core import OPTIONS, Spec

__all__ = ["OPTIONS", "Spec"]
