"""Who may do what."""

from typing import Literal, get_args

Role = Literal["viewer", "driver", "dispatcher", "instructor"]
ROLES: tuple[Role, ...] = get_args(Role)


def may_act_as(role: str, needed: str) -> bool:
    """An instructor may do anything. A driver and a dispatcher may not do each other's jobs."""
    return role in (needed, "instructor") or needed == "viewer"
