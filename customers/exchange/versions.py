"""The published tariff versions that a contract list can name, and the columns they ask for."""

from collections.abc import Sequence
from functools import cached_property

from customers.contracts.own_figures import Kind, OwnFigure, own_figures
from customers.exchange.tables import Target
from pricing import catalogue
from pricing.engine.errors import Refusal, quoted
from pricing.engine.tariff import Input, InputKind, Role, Tariff
from pricing.models import TariffVersion

USUAL_HEADINGS = {
    Role.CAPACITY: ("Leistung", "Anschlussleistung", "Anschlusswert", "Vertragsleistung"),
    Role.CONSUMPTION: ("Verbrauch", "Jahresverbrauch", "Wärmeverbrauch", "Wärmemenge"),
}
_FIGURE_GROUPS = {
    Kind.AGREED_PRICE: "Vereinbarte Preise",
    Kind.BASE_PRICE: "Eigene Basispreise",
    Kind.BASE_VALUE: "Eigene Basiswerte",
}


class ListedVersion:
    """A listed version is a published one, with all that its contracts may state."""

    def __init__(self, version: TariffVersion) -> None:
        self.version, self.tariff = version, catalogue.definition(version)
        self.inputs = {item.name: item for item in asked_inputs(self.tariff)}
        self.figures = own_figures(self.tariff)


class PublishedVersions:
    """These are all published versions, found by their tariff's code or name."""

    def __init__(self) -> None:
        published = TariffVersion.objects.published().select_related("tariff")
        self.by_pk = {version.pk: ListedVersion(version) for version in published}

    @cached_property
    def input_names(self) -> set[str]:
        return {name for version in self.by_pk.values() for name in version.inputs}

    @cached_property
    def target_groups(self) -> dict[str, Sequence[Target]]:
        """What the versions ask for. Those of one name share a target."""
        inputs = {
            role.value: Target(role.value, f"{names[0]}, in jedem Tarif", names)
            for role, names in USUAL_HEADINGS.items()
        }
        figures: dict[Kind, dict[str, Target]] = {kind: {} for kind in Kind}
        for version in self.by_pk.values():
            for name, item in version.inputs.items():
                inputs[input_key(name)] = Target(
                    input_key(name), f"{item.label} ({name})", (name, item.label)
                )
            for figure in version.figures:
                for heading in figure_headings(figure):
                    figures[figure.kind][heading] = Target(heading, heading)
        groups = {_FIGURE_GROUPS[kind]: list(found.values()) for kind, found in figures.items()}
        return {"Angaben für den Tarif": list(inputs.values()), **groups}

    @cached_property
    def target_keys(self) -> set[str]:
        return {target.key for group in self.target_groups.values() for target in group}

    def of_tariff(self, name: str) -> list[ListedVersion]:
        """Return the versions of a tariff, the earliest first."""
        wanted, versions = name.casefold(), self.by_pk.values()
        for attribute in ("code", "name"):
            found = [v for v in versions if getattr(v.tariff, attribute).casefold() == wanted]
            if len({version.tariff.code for version in found}) == 1:
                return found
        if not name:
            raise Refusal("Der Tarif fehlt. Bitte in der Liste nennen oder beim Import auswählen.")
        known = ", ".join(sorted({version.tariff.code for version in versions}))
        raise Refusal(
            f"Den Tarif {quoted(name)} gibt es nicht. Veröffentlicht sind: {known or 'keine'}."
        )


def asked_inputs(tariff: Tariff) -> list[Input]:
    return [item for item in tariff.inputs if item.kind is not InputKind.DERIVED]


def input_key(name: str) -> str:
    """Return the key of an input's target, which no other target can have."""
    return f"input {name}"


def since_heading(figure: OwnFigure) -> str:
    return f"{figure.heading} seit"


def unit_heading(figure: OwnFigure) -> str:
    """Return the heading of the column that says what an own price counts in."""
    return f"Einheit {figure.heading}"


def figure_headings(figure: OwnFigure) -> list[str]:
    """Return a figure's headings: its own, and that of the day from which it holds."""
    return [figure.heading, since_heading(figure)]
