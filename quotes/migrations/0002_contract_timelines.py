import datetime

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0002_contract_timelines"),
        ("quotes", "0001_initial"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="notice",
            name="one_notice_per_contract",
        ),
        migrations.AddField(
            model_name="notice",
            name="corrects",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="correction",
                to="quotes.notice",
                verbose_name="berichtigt",
            ),
        ),
        migrations.AddField(
            model_name="notice",
            name="effective_on",
            field=models.DateField(default=datetime.date.min, verbose_name="Stichtag"),
            preserve_default=False,
        ),
        migrations.AlterField(
            model_name="notice",
            name="status",
            field=models.CharField(
                choices=[
                    ("pending", "wartet"),
                    ("issued", "erstellt"),
                    ("failed", "fehlgeschlagen"),
                    ("needless", "Preise unverändert"),
                ],
                default="pending",
                max_length=10,
                verbose_name="Stand",
            ),
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.UniqueConstraint(
                condition=models.Q(("corrects", None)),
                fields=("run", "contract"),
                name="one_notice_per_contract",
            ),
        ),
    ]
