
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('customers', '0010_drop_shared_days'),
    ]

    operations = [
        migrations.AlterModelOptions(
            name='numberrange',
            options={'default_permissions': ('change',), 'verbose_name': 'Nummernkreis', 'verbose_name_plural': 'Nummernkreise'},
        ),
        migrations.AddField(
            model_name='numberrange',
            name='pattern',
            field=models.CharField(blank=True, max_length=60),
        ),
        migrations.AddField(
            model_name='numberrange',
            name='year',
            field=models.PositiveSmallIntegerField(null=True),
        ),
    ]
