"""A user's generators and protocols: naming them, and sending them to other processes."""

import hashlib
import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from layercake.methods.catalogue import imported
from layercake.methods.failures import in_a_line
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.words import counted, quoted
from layercake.terms import without

Generator = Callable[[Any, int, int], Instance]  # it takes a NumPy generator, agents and layers


def digest_of(function: Callable[..., object]) -> str:
    """Return a hash of a function's own text, by which a resumed study knows it."""
    if isinstance(function, partial):
        text = f"{digest_of(function.func)} {function.args} {function.keywords}"
    else:
        try:
            text = inspect.getsource(function)
        except (OSError, TypeError):  # it was typed at a prompt, or it is an object
            code = getattr(function, "__code__", None) or type(function).__call__.__code__
            constants = [value for value in code.co_consts if not inspect.iscode(value)]
            text = f"{code.co_code!r} {code.co_names} {constants}"
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def pickled(name: str, function: Callable[..., object]) -> bytes:
    """Return a function as bytes for another process, even if a notebook or a script defines it."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(function))
    except Exception as error:  # whatever it refers to may refuse in a way of its own
        raise InputError(
            f"{name} cannot be sent to another process ({error}); put it in a module, and give "
            'it as "module:function"'
        ) from error


def find_generator(path: str) -> Generator:
    """Return the generator that a path such as "mine:ramps" names."""
    try:
        function: Any = imported(path)
    except Exception as error:  # the module is the user's, and may raise anything
        raise InputError(
            f"the family {quoted(path)} cannot be loaded ({in_a_line(error)}); write "
            "package.module:function, for a module in this folder or on PYTHONPATH"
        ) from error
    generator: Generator = function
    return generator


def made_by(name: str, generator: Generator, agents: int, layers: int, seed: str) -> Instance:
    """Return a generator's instance for a seed such as "1_7", without a planner's terms."""
    from numpy.random import default_rng

    rng = default_rng(list(f"{agents} {layers} {seed}".encode()))
    size = f"{counted(agents, 'agent')} and {counted(layers, 'layer')}"
    try:
        instance = generator(rng, agents, layers)
    except Exception as error:  # it is the user's, and may raise anything
        raise InputError(
            f"the family {name} failed for {size}, with the seed {seed} ({in_a_line(error)}); "
            "it is called with a NumPy generator, a number of agents and a number of layers"
        ) from error
    if not isinstance(instance, Instance):
        raise InputError(
            f"the family {name} returned {type(instance).__name__}; return an Instance, as "
            "from_densities does"
        )
    if (len(instance.agents), len(instance.layers)) != (agents, layers):
        raise InputError(
            f"the family {name} was asked for {size}, and gave {instance.summary()}; "
            "use its second and third arguments"
        )
    return without(instance)


def check_generator(name: str, generator: Generator, agents: int, layers: int, seed: str) -> None:
    """Raise `InputError` unless a generator makes such an instance, and the same one again."""
    once, again = (made_by(name, generator, agents, layers, seed) for _ in range(2))
    if once != again:
        raise InputError(
            f"the family {name} gave two instances for one seed, so nothing could be repeated; "
            "draw every random number from its first argument"
        )
