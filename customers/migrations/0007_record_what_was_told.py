import django.db.models.deletion
import django.utils.timezone
import pricing.fields
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('customers', '0006_namesakes_and_letters_of_sites'),
        ('pricing', '0007_contract_durations'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='ComparedTariff',
            fields=[
                ('tariff', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, primary_key=True, related_name='+', serialize=False, to='pricing.tariff')),
                ('stamp', models.CharField(max_length=64)),
            ],
            options={
                'default_permissions': (),
            },
        ),
        migrations.CreateModel(
            name='DueNotice',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('effective_on', models.DateField(verbose_name='Stichtag')),
                ('occasion_on', models.DateField()),
                ('is_correction', models.BooleanField()),
                ('causes', models.CharField(max_length=100)),
            ],
            options={
                'default_permissions': (),
            },
        ),
        migrations.CreateModel(
            name='PendingComparison',
            fields=[
                ('contract_key', models.BigIntegerField(primary_key=True, serialize=False)),
                ('asked_at', models.DateTimeField()),
                ('claimed_at', models.DateTimeField(db_index=True, null=True)),
            ],
            options={
                'default_permissions': (),
            },
        ),
        migrations.CreateModel(
            name='ToldEntry',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('starts_on', models.DateField(verbose_name='gültig ab')),
                ('by', models.CharField(choices=[('entry', 'mit dem Vertrag'), ('notice', 'per Mitteilung'), ('outside', 'auf anderem Weg')], max_length=10, verbose_name='mitgeteilt')),
                ('prices', models.JSONField(verbose_name='Preise')),
                ('inputs', models.JSONField(verbose_name='Angaben')),
                ('printed_gross', pricing.fields.ExactDecimalField(null=True, verbose_name='genannte Jahreskosten')),
                ('is_provisional', models.BooleanField(default=False, verbose_name='vorläufig')),
                ('is_documented', models.BooleanField(default=False, verbose_name='steht in einem Dokument')),
                ('made_at', models.DateTimeField(default=django.utils.timezone.now, verbose_name='eingetragen am')),
            ],
            options={
                'verbose_name': 'mitgeteilter Preisstand',
                'verbose_name_plural': 'mitgeteilte Preisstände',
                'ordering': ['pk'],
                'default_permissions': (),
            },
        ),
        migrations.RemoveIndex(
            model_name='contractstate',
            name='states_that_change_prices',
        ),
        migrations.RemoveIndex(
            model_name='contractstate',
            name='states_by_end_of_discount',
        ),
        migrations.RemoveField(
            model_name='contractstate',
            name='changes_prices',
        ),
        migrations.AddField(
            model_name='contractstate',
            name='listed_instalment',
            field=pricing.fields.ExactDecimalField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name='historicalcontractstate',
            name='listed_instalment',
            field=pricing.fields.ExactDecimalField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name='duenotice',
            name='contract',
            field=models.ForeignKey(db_constraint=False, db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='due_notices', to='customers.contract'),
        ),
        migrations.AddField(
            model_name='duenotice',
            name='version',
            field=models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='pricing.tariffversion'),
        ),
        migrations.AddField(
            model_name='toldentry',
            name='contract',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='told_entries', to='customers.contract'),
        ),
        migrations.AddField(
            model_name='toldentry',
            name='made_by',
            field=models.ForeignKey(db_index=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='toldentry',
            name='version',
            field=models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='pricing.tariffversion'),
        ),
        migrations.AddIndex(
            model_name='duenotice',
            index=models.Index(fields=['version', 'occasion_on', 'is_correction', 'causes'], name='due_notices_by_occasion'),
        ),
        migrations.AddConstraint(
            model_name='duenotice',
            constraint=models.UniqueConstraint(fields=('contract', 'effective_on'), name='one_due_notice_a_day'),
        ),
        migrations.AddConstraint(
            model_name='toldentry',
            constraint=models.CheckConstraint(condition=models.Q(('by', 'notice'), ('printed_gross', None), _connector='XOR'), name='notices_name_a_cost'),
        ),
    ]
