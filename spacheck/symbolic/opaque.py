"""What a symbol and an array of symbols answer when code looks into them."""

import sys
from typing import Any

from spacheck.symbolic import text
from spacheck.symbolic.blocks import is_guarded
from spacheck.symbolic.paths import Session

TYPE_TEST = "it tests the type of an amount, which a symbol cannot answer; remove the test"
_UNSEEN_BY_NUMPY = "an amount reaches numpy by a way that is not followed; wrap lists in np.array()"


class Opaque:
    """Whatever a real number or array would answer, and a stand-in cannot, ends the proof."""

    __slots__ = ()
    _session: Session

    def _example(self) -> Any:
        raise NotImplementedError

    def _lose(self, reason: str) -> None:
        self._session.path.lose(reason)

    @property  # type: ignore[misc]
    def __class__(self) -> Any:
        if is_guarded(sys._getframe(1)):
            self._lose(TYPE_TEST)
            return type(self._example())
        return type(self)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__array"):
            self._lose(_UNSEEN_BY_NUMPY)
            raise AttributeError(name)
        caller, session = sys._getframe(1), self._session
        if not is_guarded(caller) and caller.f_code.co_filename.startswith(session.policy.folders):
            raise AttributeError(name)  # The host is only probing it.
        self._lose(f"the solver cannot follow `.{name}` of an amount; use plain arithmetic")
        session.path.concretised = True
        return getattr(self._example(), name)

    def __format__(self, spec: str) -> str:
        text.require_harmless(self._session)
        if spec.endswith("c"):
            self._lose("an amount is formatted as a character, which fails for some")
        return format(self._example(), spec)

    def __repr__(self) -> str:
        text.require_harmless(self._session)
        return repr(self._example())

    def __str__(self) -> str:
        return format(self)

    def __reduce_ex__(self, protocol: Any) -> Any:
        self._lose("it serialises an amount; pass the number itself")
        return self._example().__reduce_ex__(protocol)
