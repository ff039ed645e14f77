"""Objects of classes that are written in Python: making them, and their attributes."""

import dataclasses
import enum
import functools
import inspect
from abc import ABCMeta
from types import FunctionType, MemberDescriptorType
from typing import Any

from spacheck.symbolic.merging.flow import Cell, Flow
from spacheck.symbolic.merging.iteration import by_length
from spacheck.symbolic.merging.native import adopt, is_hosts
from spacheck.symbolic.merging.values import UNBOUND, CannotMerge, Function
from spacheck.symbolic.origins import is_generated, is_users_class
from spacheck.symbolic.policy import Policy


def is_followed(kind: type, policy: Policy) -> bool:
    own = is_hosts(kind.__module__, policy) or is_users_class(kind, policy)
    return own and not issubclass(kind, enum.Enum | BaseException | type)


def _member(classes: Any, name: str) -> Any:
    return next((vars(kind)[name] for kind in classes if name in vars(kind)), UNBOUND)


def _bound(flow: Flow, member: Any, owner: Any, name: str) -> Any:
    kind = type(member)
    if kind is property:
        return flow.call(member.fget, owner)
    if kind is functools.cached_property:
        value = flow.call(member.func, owner)
        if id(owner) in flow.instances:
            store_plainly(flow, owner, name, value)
        elif is_users_class(type(owner), flow.session.policy):
            raise CannotMerge("it changes what outlives the call")
        return value
    if member is object.__init__:
        return Function(lambda: None)
    if member is object.__setattr__:
        return Function(functools.partial(store_plainly, flow, owner))
    if isinstance(getattr(kind, "__get__", None), FunctionType):
        raise CannotMerge("it uses a descriptor of its own")
    return adopt(flow, member.__get__(owner, type(owner)) if hasattr(kind, "__get__") else member)


def attribute(flow: Flow, owner: Any, name: str, default: Any = UNBOUND) -> Any:
    classes = type(owner).__mro__
    if isinstance(_member(classes, "__getattribute__"), FunctionType) or name == "__dict__":
        raise CannotMerge("it looks behind an object's attributes")
    member, made = _member(classes, name), flow.instances.get(id(owner))
    if type(member) is MemberDescriptorType and made:  # A slot.
        member = UNBOUND
    if not inspect.isdatadescriptor(member):
        if made and name in made[2]:
            return made[2][name].read(flow)
        if name in getattr(owner, "__dict__", ()):
            return adopt(flow, vars(owner)[name])
    if member is not UNBOUND:
        return _bound(flow, member, owner, name)
    if (fallback := _member(classes, "__getattr__")) is not UNBOUND:
        return flow.call(fallback, owner, name)
    if default is UNBOUND:
        raise CannotMerge("it raises AttributeError")
    return default


def inherited(flow: Flow, parent: Any, name: str) -> Any:
    """An attribute of what `super()` gives."""
    owner = parent.__self__
    if isinstance(owner, type):
        return getattr(parent, name)
    classes = type(owner).__mro__
    member = _member(classes[classes.index(parent.__thisclass__) + 1 :], name)
    return getattr(parent, name) if member is UNBOUND else _bound(flow, member, owner, name)


def store(flow: Flow, owner: Any, name: str, value: Any) -> None:
    if (hook := _member(type(owner).__mro__, "__setattr__")) is object.__setattr__:
        store_plainly(flow, owner, name, value)
    elif isinstance(hook, FunctionType) and not is_generated(hook):
        flow.call(hook, owner, name, value)
    else:
        raise CannotMerge("it sets an attribute of what is not a plain object")


def store_plainly(flow: Flow, owner: Any, name: str, value: Any) -> None:
    if id(owner) not in flow.instances:
        raise CannotMerge("it changes what outlives the call")
    member = _member(type(owner).__mro__, name)
    if type(member) is property:
        flow.call(member.fset, owner, value)
        return
    is_slot = type(member) is MemberDescriptorType
    if not is_slot and (inspect.isdatadescriptor(member) or not hasattr(owner, "__dict__")):
        raise CannotMerge("it sets an attribute that it may not")
    _, born, cells = flow.instances[id(owner)]
    if name not in cells:
        shadowed = UNBOUND if hasattr(type(member), "__get__") else adopt(flow, member)
        cells[name] = Cell(born, shadowed)
    cells[name].write(flow, value)
    flow.writes += 1


def _born(flow: Flow, instance: Any) -> Any:
    """The real object stays empty. Its attributes are kept beside it."""
    flow.instances[id(instance)] = instance, flow.here, {}
    return instance


def new_tuple(flow: Flow, kind: Any, items: Any = ()) -> Any:
    def made(values: tuple[Any, ...]) -> Any:
        instance = tuple.__new__(kind, values)
        return _born(flow, instance) if hasattr(instance, "__dict__") else instance

    return flow.cases(by_length(flow, items), made)


def instantiate(flow: Flow, kind: Any, /, *arguments: Any, **options: Any) -> Any:
    new, init = (_member(kind.__mro__, name) for name in ("__new__", "__init__"))
    if type(kind).__call__ is not type.__call__ or hasattr(kind, "__del__"):
        raise CannotMerge("its class has a metaclass or a finaliser of its own")
    if issubclass(kind, tuple) and init is object.__init__:
        if new is tuple.__new__:
            return new_tuple(flow, kind, *arguments)
        if is_generated(new.__func__):  # It only stores its arguments.
            return new_tuple(flow, kind, tuple(kind(*arguments, **options)))
    if new is not object.__new__ or (type(kind) is ABCMeta and kind.__abstractmethods__):
        raise CannotMerge("its class makes its objects in its own way")
    instance = _born(flow, object.__new__(kind))
    if init is not object.__init__ or arguments or options:
        flow.call(init, instance, *arguments, **options)
    return instance


def initialise(flow: Flow, init: Any, instance: Any, /, *arguments: Any, **options: Any) -> None:
    """What the generated `__init__` of a dataclass does."""
    owner = next(k for k in type(instance).__mro__ if vars(k).get("__init__") is init)
    given = inspect.signature(init).bind(instance, *arguments, **options).arguments
    fields = dataclasses.fields(owner)
    if len(inspect.signature(init).parameters) - 1 != sum(field.init for field in fields):
        raise CannotMerge("a dataclass has an InitVar")
    for field in fields:
        if field.name in given:
            value = given[field.name]
        elif field.default_factory is not dataclasses.MISSING:
            value = flow.call(field.default_factory)
        elif (value := adopt(flow, field.default)) is dataclasses.MISSING:
            continue
        (store_plainly if owner.__dataclass_params__.frozen else store)(  # type: ignore[attr-defined]
            flow, instance, field.name, value
        )
    if hasattr(owner, "__post_init__"):
        flow.call(flow.attribute(instance, "__post_init__"))


def replaced(flow: Flow, instance: Any, /, **changes: Any) -> Any:
    """`dataclasses.replace`, or a named tuple's `_replace`."""
    is_tuple = isinstance(instance, tuple)
    names = (
        instance._fields if is_tuple else [f.name for f in dataclasses.fields(instance) if f.init]
    )
    kept = {name: flow.attribute(instance, name) for name in names if name not in changes}
    return flow.call(type(instance), **kept, **changes)


def blank_copy(flow: Flow, instance: Any) -> tuple[Any, dict[str, Any]]:
    """A new object of its class, and the attributes that a copy would get."""
    hooks = ("__copy__", "__deepcopy__", "__reduce__", "__reduce_ex__", "__getstate__", "__new__")
    members = [_member(type(instance).__mro__, name) for name in (*hooks, "__setstate__")]
    own = [getattr(member, "__func__", member) for member in members if member is not UNBOUND]
    if (
        id(instance) not in flow.instances
        or isinstance(instance, tuple)
        or any(type(member) is FunctionType and not is_generated(member) for member in own)
    ):
        raise CannotMerge("it copies an object that is not plain")
    state = {name: cell.read(flow) for name, cell in flow.instances[id(instance)][2].items()}
    return _born(flow, object.__new__(type(instance))), state
