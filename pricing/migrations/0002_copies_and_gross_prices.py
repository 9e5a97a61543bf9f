from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("pricing", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="historicaltariffversion",
            name="continues",
            field=models.DateField(
                blank=True,
                help_text="Unveränderte Preise gelten so weiter, wie sie dort angepasst wurden.",
                null=True,
                verbose_name="führt die Preise fort von der Version ab",
            ),
        ),
        migrations.AddField(
            model_name="historicaltariffversion",
            name="gross_follows_vat",
            field=models.BooleanField(
                default=False,
                help_text="Ändert sich der Steuersatz, bleibt der Nettopreis. Sonst bleibt ein brutto angegebener Preis, wie er ist.",
                verbose_name="Bruttopreise folgen der Umsatzsteuer",
            ),
        ),
        migrations.AddField(
            model_name="tariffversion",
            name="continues",
            field=models.DateField(
                blank=True,
                help_text="Unveränderte Preise gelten so weiter, wie sie dort angepasst wurden.",
                null=True,
                verbose_name="führt die Preise fort von der Version ab",
            ),
        ),
        migrations.AddField(
            model_name="tariffversion",
            name="gross_follows_vat",
            field=models.BooleanField(
                default=False,
                help_text="Ändert sich der Steuersatz, bleibt der Nettopreis. Sonst bleibt ein brutto angegebener Preis, wie er ist.",
                verbose_name="Bruttopreise folgen der Umsatzsteuer",
            ),
        ),
    ]
