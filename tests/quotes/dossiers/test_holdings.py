"""A new relation to a customer's data fails here until export, merge and erasure know it."""

from django.apps import apps

from customers.models import Customer, Namesake, Site
from quotes.dossiers.holdings import HOLDINGS
from quotes.dossiers.merging import AT_A_SITE

LISTED = {holding.model for holding in HOLDINGS}


def models_pointing_to(targets):
    return {
        model
        for model in apps.get_models(include_auto_created=True)
        if not hasattr(model, "instance_type")  # a history goes with its model
        and any(field.related_model in targets for field in model._meta.fields)
    }


def test_every_table_that_points_to_a_holding_is_one():
    assert models_pointing_to(LISTED) - LISTED == set(), "Add it to HOLDINGS."


def test_merging_moves_every_relation_to_a_customer_or_a_site():
    moved = {(holding.model, holding.path) for holding in HOLDINGS}
    moved.add((Namesake, "other"))  # with the row that says the same the other way round
    assert {
        (model, field.name)
        for model in LISTED
        for field in model._meta.fields
        if field.related_model is Customer
    } <= moved
    assert models_pointing_to({Site}) == set(AT_A_SITE)


def test_each_history_can_be_found_without_its_rows():
    paths = {holding.path for holding in HOLDINGS if holding.has_history}
    assert paths == {"id", "customer", "contract__customer"}
