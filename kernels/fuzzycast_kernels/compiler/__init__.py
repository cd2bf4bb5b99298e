"""How kernels are compiled, cached and run on threads. No other code touches numba's internals.

jit             the decorators `kernel` and `inner`
policy          the jit options, and the numba versions that are tested
parallel        `Parallel`, which runs the parts of a kernel on threads
thread_policy   how many threads to use; `cores` reads the limits of the surroundings
pool            numba's pool of threads: starting it, and when it is unsafe
simd            explicit vectors for kernels; `lowering` teaches them to numba
route           chooses between two ways to compile: `tuned`, or else `plain`; `trial` tests them
tuned           numba's private hooks, with `pipeline`, `driver` and `cache`
inference       types each kind of call once; `shortcuts` has the commonest calls
translation     short LLVM code for plain loops
store           the files of the disk cache, and whom to trust with them
crew            compiles on the other cores, in processes that run `deputy`

docs/numba.md says what each hook buys, and how to check a new numba.
"""

from .crew import Task, compiling_ahead
from .jit import Floats, Ints, inner, kernel, uncached
from .parallel import Parallel
from .thread_policy import threads

__all__ = [
    "Floats",
    "Ints",
    "Parallel",
    "Task",
    "compiling_ahead",
    "inner",
    "kernel",
    "threads",
    "uncached",
]
