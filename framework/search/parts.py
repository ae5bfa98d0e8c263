"""Compiling a kernel as a part of another, which takes a fraction of the time that a whole one does.

Numba optimises every function and makes its machine code, though a kernel that another calls is always
inlined and optimised again. It also compiles a function afresh for each constant among its arguments. A part
is spared both: it is only translated, once for each set of types.

This leans on Numba's private classes, which is one reason for the upper bound on its version.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.errors import NumbaError, TypingError, UnsupportedBytecodeError
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral

from heurena.search.compile_errors import shortened

_ENVIRONMENT = "_ZN08NumbaEnv"


class _Translation(JITCodeLibrary):  # type: ignore[misc]
    """Code that is kept for linking, and never run by itself."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True
        # Numba stores a pointer in this variable of each function, so that much must exist.
        variables = (x for x in self._final_module.global_variables if x.name.startswith(_ENVIRONMENT))
        engine = self._codegen._engine
        own = "\n".join(
            str(variable) for variable in variables if not engine.is_symbol_defined(variable.name)
        )
        module = llvm.parse_assembly(own)
        module.triple, module.data_layout = self._final_module.triple, self._codegen._data_layout
        self._codegen._add_module(module)
        engine.finalize_object()


class PartCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, typing: Any, target: Any, _: Any, *rest: Any, **named: Any) -> None:
        library = _Translation(target.codegen(), "part")
        super().__init__(typing, target, library, *rest, **named)


class Part(CPUDispatcher):  # type: ignore[misc]
    """What compiled code calls in place of a kernel."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        plain = {name: unliteral(kind) for name, kind in kws.items()}
        try:
            return super().get_call_template(tuple(map(unliteral, args)), plain)
        except TypingError:
            # Some code needs its constants, such as an index into a tuple of mixed types.
            return super().get_call_template(args, kws)


class Whole(CPUDispatcher):  # type: ignore[misc]
    """A kernel as Python calls it."""

    def _compile_for_args(self, *arguments: Any, **named: Any) -> Any:
        try:
            return super()._compile_for_args(*arguments, **named)
        except (NumbaError, UnsupportedBytecodeError) as error:
            if short := shortened(error):
                raise short from None
            raise

    @property
    def _numba_type_(self) -> Any:
        if "_part" not in vars(self):
            options = self.targetoptions | {"no_cpython_wrapper": True}
            self._part = Part(self.py_func, targetoptions=options, pipeline_class=PartCompiler)
        return types.Dispatcher(self._part)
