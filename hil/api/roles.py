"""The roles of clients, and what each may do."""

from typing import Literal, get_args

Role = Literal["viewer", "driver", "dispatcher", "instructor"]
ROLES: tuple[Role, ...] = get_args(Role)


def may_act_as(role: str, needed: str) -> bool:
    """Whether a role covers another. An instructor's covers all, and all cover a viewer's."""
    return role in (needed, "instructor") or needed == "viewer"
