from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('customers', '0007_record_what_was_told'),
        ('quotes', '0008_public_facts'),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name='notice',
            name='one_notice_per_contract',
        ),
        migrations.AlterField(
            model_name='notice',
            name='status',
            field=models.CharField(choices=[('pending', 'wartet'), ('issued', 'erstellt'), ('failed', 'fehlgeschlagen'), ('needless', 'nicht mehr nötig')], default='pending', max_length=10, verbose_name='Stand'),
        ),
        migrations.AddConstraint(
            model_name='notice',
            constraint=models.UniqueConstraint(condition=models.Q(('status', 'pending')), fields=('run', 'contract'), name='one_waiting_notice_per_contract'),
        ),
    ]
