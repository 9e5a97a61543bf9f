import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0011_instalments_layouts_and_price_rises"),
    ]

    operations = [
        migrations.CreateModel(
            name="OwnField",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "label",
                    models.CharField(
                        help_text="Etwa „Zählernummer“. So heißt auch die Spalte in Import und Export.",
                        max_length=60,
                        unique=True,
                        verbose_name="Name",
                    ),
                ),
                (
                    "subject",
                    models.CharField(
                        choices=[
                            ("customer", "Kunde"),
                            ("site", "Lieferstelle"),
                            ("contract", "Vertrag"),
                        ],
                        max_length=10,
                        verbose_name="Gehört zu",
                    ),
                ),
                (
                    "key",
                    models.SlugField(
                        editable=False,
                        max_length=70,
                        unique=True,
                        verbose_name="Schlüssel in der API",
                    ),
                ),
            ],
            options={
                "verbose_name": "Eigenes Feld",
                "verbose_name_plural": "Eigene Felder",
                "ordering": ["pk"],
            },
        ),
        migrations.AlterModelOptions(
            name="numberrange",
            options={
                "default_permissions": ("change",),
                "verbose_name": "Nummernkreis",
                "verbose_name_plural": "Nummernkreise",
            },
        ),
        migrations.AddField(
            model_name="contract",
            name="notice_days",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(600),
                ],
                verbose_name="Kündigungsfrist in Tagen",
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="notice_to",
            field=models.CharField(
                blank=True,
                choices=[
                    ("", "Ende der Laufzeit oder der Frist"),
                    ("month_end", "Monatsende"),
                    ("quarter_end", "Quartalsende"),
                    ("year_end", "Jahresende"),
                ],
                max_length=12,
                verbose_name="Kündbar zum",
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="notice_weeks",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(600),
                ],
                verbose_name="Kündigungsfrist in Wochen",
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="own_fields",
            field=models.JSONField(blank=True, default=dict, verbose_name="Eigene Felder"),
        ),
        migrations.AddField(
            model_name="customer",
            name="own_fields",
            field=models.JSONField(blank=True, default=dict, verbose_name="Eigene Felder"),
        ),
        migrations.AddField(
            model_name="historicalcontract",
            name="notice_days",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(600),
                ],
                verbose_name="Kündigungsfrist in Tagen",
            ),
        ),
        migrations.AddField(
            model_name="historicalcontract",
            name="notice_to",
            field=models.CharField(
                blank=True,
                choices=[
                    ("", "Ende der Laufzeit oder der Frist"),
                    ("month_end", "Monatsende"),
                    ("quarter_end", "Quartalsende"),
                    ("year_end", "Jahresende"),
                ],
                max_length=12,
                verbose_name="Kündbar zum",
            ),
        ),
        migrations.AddField(
            model_name="historicalcontract",
            name="notice_weeks",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(600),
                ],
                verbose_name="Kündigungsfrist in Wochen",
            ),
        ),
        migrations.AddField(
            model_name="historicalcontract",
            name="own_fields",
            field=models.JSONField(blank=True, default=dict, verbose_name="Eigene Felder"),
        ),
        migrations.AddField(
            model_name="historicalcustomer",
            name="own_fields",
            field=models.JSONField(blank=True, default=dict, verbose_name="Eigene Felder"),
        ),
        migrations.AddField(
            model_name="historicalsite",
            name="own_fields",
            field=models.JSONField(blank=True, default=dict, verbose_name="Eigene Felder"),
        ),
        migrations.AddField(
            model_name="numberrange",
            name="pattern",
            field=models.CharField(blank=True, max_length=60),
        ),
        migrations.AddField(
            model_name="numberrange",
            name="year",
            field=models.PositiveSmallIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="site",
            name="own_fields",
            field=models.JSONField(blank=True, default=dict, verbose_name="Eigene Felder"),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("notice_months", None), ("notice_weeks", None)),
                    models.Q(("notice_days", None), ("notice_months", None)),
                    models.Q(("notice_days", None), ("notice_weeks", None)),
                    _connector="OR",
                ),
                name="contract_has_one_notice_period",
                violation_error_message="Bitte die Kündigungsfrist nur einmal angeben: in Monaten, Wochen oder Tagen.",
            ),
        ),
    ]
