"""Users and roles."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group, Permission, User
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from unfold.forms import AdminPasswordChangeForm, UserCreationForm
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from config.roles import BUSINESS_APPS, ROLES
from pricing.common.admin import ModelAdmin

_VERBS = {"view": "ansehen", "add": "anlegen", "change": "ändern", "delete": "löschen"}
_ROLES_HELP = (
    "Jede Rolle darf alles lesen. Vertrieb pflegt Kunden, Verträge und Angebote. "
    "Preispflege pflegt Tarife, Indexwerte und Preisanpassungen. "
    "Freigabe veröffentlicht Tarife und gibt Preise frei."
)

admin.site.unregister([User, Group])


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
        super().save_model(request, obj, form, change)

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
        return ["name", "rights" if obj and obj.name in ROLES else "permissions"]

    def has_change_permission(self, request: HttpRequest, obj: Group | None = None) -> bool:
        return super().has_change_permission(request) and not (obj and obj.name in ROLES)

    def has_delete_permission(self, request: HttpRequest, obj: Group | None = None) -> bool:
        return super().has_delete_permission(request) and not (obj and obj.name in ROLES)

    @admin.display(description="Rechte")
    def rights(self, group: Group) -> str:
        permissions = group.permissions.select_related("content_type")
        if group.name not in ROLES:
            return f"{permissions.count()} einzeln vergeben"
        beyond_reading = permissions.exclude(codename__regex="^(view|delete)_")
        return ", ".join(["Alles lesen", *map(permission_label, beyond_reading)])
