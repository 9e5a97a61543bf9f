"""An administrator and one user for each role, for trying the product."""

import json

from django.conf import settings
from django.contrib.auth.models import Group, User
from django.db import transaction
from django.utils.crypto import get_random_string

from config.roles import ROLES

_UNMISTAKABLE = "abcdefghjkmnpqrstuvwxyzACDEFGHJKLMNPQRTUVWXY34679"


@transaction.atomic
def create_demo_logins() -> dict[str, str]:
    """Create the missing logins, and return the passwords that still work, by user name."""
    path = settings.HOME / "demo-logins.json"
    path.touch(mode=0o600)
    kept = json.loads(path.read_text() or "{}")
    logins = {}
    for role in [None, *ROLES]:
        name = role.lower() if role else "admin"
        user = User.objects.filter(username=name).first()
        if user is None:
            logins[name] = get_random_string(14, _UNMISTAKABLE)
            user = User.objects.create_user(
                name, password=logins[name], is_staff=True, is_superuser=role is None
            )
            user.groups.set(Group.objects.filter(name=role or ""))
        elif name in kept and user.check_password(kept[name]):
            logins[name] = kept[name]
    path.write_text(json.dumps(logins, indent=2))
    return logins
