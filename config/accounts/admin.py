"""Users, roles and the log."""

from typing import Any

from allauth.account.admin import EmailAddress
from allauth.mfa.admin import Authenticator
from allauth.socialaccount.admin import SocialAccount, SocialApp, SocialToken
from django import forms
from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group, Permission, User
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from unfold.forms import AdminPasswordChangeForm, UserCreationForm
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from config.accounts import log
from config.accounts.models import AccountEvent
from config.roles import BUSINESS_APPS, READY_MADE, WEBSITE_ROLE
from pricing.common.admin import ModelAdmin, badge

_VERBS = {"view": "ansehen", "add": "anlegen", "change": "ändern", "delete": "löschen"}
_ROLES_HELP = (
    "Vertrieb pflegt Kunden, Verträge und Angebote. "
    "Preispflege pflegt Tarife, Indexwerte und Preisanpassungen. "
    "Freigabe veröffentlicht Tarife und gibt Preise frei. Diese Rollen dürfen alles lesen. "
    f"{WEBSITE_ROLE} ist für das API-Token einer Website und sieht keine Kunden."
)

admin.site.unregister([User, Group])
# allauth's own pages would show secrets, and change who signs in as whom past the log.
admin.site.unregister([Authenticator, EmailAddress, SocialAccount, SocialApp, SocialToken])


class UserForm(forms.ModelForm):
    """This form edits a user's name, roles and access."""

    class Meta:
        labels = {"is_superuser": "Administration"}
        help_texts = {
            "username": "",
            "is_superuser": "Darf alles, auch Anbieter, Steuersätze und Benutzer pflegen.",
            "is_active": "Wer ausscheidet, wird hier abgeschaltet und bleibt im Verlauf stehen.",
        }


class NewUserForm(UserCreationForm):
    """This form creates a user with a first password."""

    class Meta(UserForm.Meta):
        pass


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin, ModelAdmin):
    """This admin manages users. They are deactivated and never deleted, since records name them."""

    form: Any = UserForm
    add_form = NewUserForm
    change_password_form = AdminPasswordChangeForm
    list_display = ["username", "full_name", "roles", "last_login", "is_active"]
    list_filter = ["groups", "is_active"]
    filter_horizontal = []
    actions = None
    add_fieldsets: Any = [
        (None, {"fields": ["username", "password1", "password2"]}),
        ("Person", {"fields": ["first_name", "last_name", "email"]}),
        ("Rechte", {"fields": ["groups", "is_superuser"]}),
    ]
    fieldsets = [
        (None, {"fields": ["username", "password_link", "is_active"]}),
        *add_fieldsets[1:],
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return super().get_queryset(request).prefetch_related("groups")

    def get_readonly_fields(self, request: HttpRequest, obj: User | None = None) -> list[str]:
        # Nobody can lock themselves out, so one administrator always remains.
        own = ["is_active", "is_superuser"] if obj == request.user else []
        return ["password_link", *own]

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if db_field.name == "groups":
            checkboxes = UnfoldAdminCheckboxSelectMultipleWidget
            return db_field.formfield(widget=checkboxes, help_text=_ROLES_HELP)
        return super().formfield_for_dbfield(db_field, request, **options)

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        obj.is_staff = True  # there are no other kinds of user
        form.rights_before = log.rights_of(obj) if change else set()
        super().save_model(request, obj, form, change)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        log.record_rights(form.instance, before=form.rights_before)

    @admin.display(description="Name", ordering="last_name")
    def full_name(self, user: User) -> str:
        return user.get_full_name()

    @admin.display(description="Rollen")
    def roles(self, user: User) -> str:
        names = sorted(group.name for group in user.groups.all())
        return "Administration" if user.is_superuser else ", ".join(names)

    @admin.display(description="Passwort")
    def password_link(self, user: User) -> str:
        url = reverse("admin:auth_user_password_change", args=[user.pk])
        return format_html('<a class="link" href="{}">Neues Passwort festlegen</a>', url)


def permission_label(permission: Permission) -> str:
    """Name a permission in German, where Django names its own in English."""
    action = permission.codename.partition("_")[0]
    model = permission.content_type.model_class()
    if model is None or action not in _VERBS:
        return permission.name
    return f"{model._meta.verbose_name_plural} {_VERBS[action]}"


class PermissionsField(forms.ModelMultipleChoiceField):
    """This field offers permissions under their German names."""

    def label_from_instance(self, obj: Any) -> str:
        return permission_label(obj)


class RoleForm(forms.ModelForm):
    """This form edits a role of the installation's own."""

    permissions = PermissionsField(
        Permission.objects.filter(content_type__app_label__in=BUSINESS_APPS)
        .exclude(content_type__model__startswith="historical")
        .select_related("content_type"),
        label="Rechte",
        required=False,
        widget=UnfoldAdminCheckboxSelectMultipleWidget,
    )


@admin.register(Group)
class RoleAdmin(ModelAdmin):
    """The ready-made roles are read-only, since each release sets their permissions anew."""

    form = RoleForm
    list_display = ["name", "rights"]
    ordering = ["pk"]
    actions = None

    def get_fields(self, request: HttpRequest, obj: Group | None = None) -> Any:
        return ["name", "rights" if obj and obj.name in READY_MADE else "permissions"]

    def has_change_permission(self, request: HttpRequest, obj: Group | None = None) -> bool:
        return super().has_change_permission(request) and not (obj and obj.name in READY_MADE)

    def has_delete_permission(self, request: HttpRequest, obj: Group | None = None) -> bool:
        return super().has_delete_permission(request) and not (obj and obj.name in READY_MADE)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        role = form.instance
        before = set(map(permission_label, role.permissions.all()))
        super().save_related(request, form, formsets, change)
        after = set(map(permission_label, role.permissions.all()))
        if difference := log.describe_change(before, after):
            log.record(log.Kind.RIGHTS, None, f"Rolle „{role.name}“, {difference}")

    def delete_model(self, request: HttpRequest, obj: Group) -> None:
        for member in obj.user_set.all():
            log.record(log.Kind.RIGHTS, member, f"entzogen: {obj.name} (Rolle gelöscht)")
        super().delete_model(request, obj)

    @admin.display(description="Rechte")
    def rights(self, group: Group) -> str:
        permissions = group.permissions.select_related("content_type")
        if group.name == WEBSITE_ROLE:
            return ", ".join(map(permission_label, permissions))
        if group.name not in READY_MADE:
            return f"{permissions.count()} einzeln vergeben"
        beyond_reading = permissions.exclude(codename__regex="^(view|delete)_")
        return ", ".join(["Alles lesen", *map(permission_label, beyond_reading)])


@admin.register(AccountEvent)
class AccountEventAdmin(ModelAdmin):
    """This admin shows the log, which nobody can alter."""

    list_display = ["time", "event", "user", "detail", "by", "address"]
    list_display_links = None
    list_filter = ["kind"]
    list_select_related = ["user", "by"]
    search_fields = ["user__username", "by__username", "address", "detail"]
    actions = None

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    @admin.display(description="Zeit", ordering="at")
    def time(self, event: AccountEvent) -> str:
        return f"{timezone.localtime(event.at):%d.%m.%Y, %H:%M:%S}"

    @admin.display(description="Ereignis", ordering="kind")
    def event(self, event: AccountEvent) -> str:
        return badge(event.get_kind_display(), "warning" if event.kind in log.FAILURES else "")
