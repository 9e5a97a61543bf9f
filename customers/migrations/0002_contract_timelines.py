import django.db.models.deletion
import pricing.fields
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0001_initial"),
        ("pricing", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="ProposedInstalment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("starts_on", models.DateField(verbose_name="gültig ab")),
                ("amount", pricing.fields.ExactDecimalField(verbose_name="Abschlag")),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="contractstate",
            name="agreed_prices",
            field=models.JSONField(blank=True, default=dict, verbose_name="vereinbarte Preise"),
        ),
        migrations.AddField(
            model_name="contractstate",
            name="changes_prices",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AddField(
            model_name="contractstate",
            name="discounts",
            field=models.JSONField(blank=True, default=list, verbose_name="Nachlässe"),
        ),
        migrations.AddField(
            model_name="contractstate",
            name="discounts_end_on",
            field=models.DateField(blank=True, null=True, verbose_name="Nachlass bis"),
        ),
        migrations.AddField(
            model_name="contractstate",
            name="free_lines",
            field=models.JSONField(blank=True, default=list, verbose_name="freie Positionen"),
        ),
        migrations.AddField(
            model_name="contractstate",
            name="instalment_for",
            field=models.DateField(
                editable=False, null=True, verbose_name="Abschlag festgelegt zum"
            ),
        ),
        migrations.AddField(
            model_name="contractstate",
            name="starts_afresh",
            field=models.BooleanField(
                default=False, verbose_name="wechselt zu den allgemeinen Preisen"
            ),
        ),
        migrations.AddField(
            model_name="historicalcontractstate",
            name="agreed_prices",
            field=models.JSONField(blank=True, default=dict, verbose_name="vereinbarte Preise"),
        ),
        migrations.AddField(
            model_name="historicalcontractstate",
            name="discounts",
            field=models.JSONField(blank=True, default=list, verbose_name="Nachlässe"),
        ),
        migrations.AddField(
            model_name="historicalcontractstate",
            name="discounts_end_on",
            field=models.DateField(blank=True, null=True, verbose_name="Nachlass bis"),
        ),
        migrations.AddField(
            model_name="historicalcontractstate",
            name="free_lines",
            field=models.JSONField(blank=True, default=list, verbose_name="freie Positionen"),
        ),
        migrations.AddField(
            model_name="historicalcontractstate",
            name="instalment_for",
            field=models.DateField(
                editable=False, null=True, verbose_name="Abschlag festgelegt zum"
            ),
        ),
        migrations.AddField(
            model_name="historicalcontractstate",
            name="starts_afresh",
            field=models.BooleanField(
                default=False, verbose_name="wechselt zu den allgemeinen Preisen"
            ),
        ),
        migrations.AddIndex(
            model_name="contractstate",
            index=models.Index(
                condition=models.Q(("changes_prices", True)),
                fields=["starts_on", "version"],
                name="states_that_change_prices",
            ),
        ),
        migrations.AddIndex(
            model_name="contractstate",
            index=models.Index(
                condition=models.Q(("discounts_end_on__isnull", False)),
                fields=["discounts_end_on"],
                name="states_by_end_of_discount",
            ),
        ),
        migrations.AddField(
            model_name="proposedinstalment",
            name="contract",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="proposed_instalments",
                to="customers.contract",
            ),
        ),
        migrations.AddConstraint(
            model_name="proposedinstalment",
            constraint=models.UniqueConstraint(
                fields=("contract", "starts_on"), name="one_proposal_a_day"
            ),
        ),
    ]
