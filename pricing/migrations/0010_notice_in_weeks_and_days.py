import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("pricing", "0009_recorded_rounds"),
    ]

    operations = [
        migrations.AddField(
            model_name="historicaltariff",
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
            model_name="historicaltariff",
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
            model_name="historicaltariff",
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
            model_name="tariff",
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
            model_name="tariff",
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
            model_name="tariff",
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
        migrations.AddConstraint(
            model_name="tariff",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("notice_months", None), ("notice_weeks", None)),
                    models.Q(("notice_days", None), ("notice_months", None)),
                    models.Q(("notice_days", None), ("notice_weeks", None)),
                    _connector="OR",
                ),
                name="tariff_has_one_notice_period",
                violation_error_message="Bitte die Kündigungsfrist nur einmal angeben: in Monaten, Wochen oder Tagen.",
            ),
        ),
    ]
