from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('customers', '0007_record_what_was_told'),
    ]

    operations = [
        migrations.AddField(
            model_name='contractstate',
            name='copied_rows',
            field=models.JSONField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name='contractstate',
            name='counts_from',
            field=models.DateField(blank=True, null=True, verbose_name='Klausel zählt ab'),
        ),
        migrations.AddField(
            model_name='historicalcontractstate',
            name='copied_rows',
            field=models.JSONField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name='historicalcontractstate',
            name='counts_from',
            field=models.DateField(blank=True, null=True, verbose_name='Klausel zählt ab'),
        ),
        migrations.AddField(
            model_name='inheritedstate',
            name='copied_rows',
            field=models.JSONField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name='inheritedstate',
            name='counts_from',
            field=models.DateField(blank=True, null=True, verbose_name='Klausel zählt ab'),
        ),
    ]
