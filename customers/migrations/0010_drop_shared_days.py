from django.db import migrations


class Migration(migrations.Migration):

    dependencies = [
        ('customers', '0009_date_each_term'),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name='contractstate',
            name='bases_precede_their_state',
        ),
        migrations.RemoveField(
            model_name='contractstate',
            name='bases_since',
        ),
        migrations.RemoveField(
            model_name='contractstate',
            name='discounts_end_on',
        ),
        migrations.RemoveField(
            model_name='historicalcontractstate',
            name='bases_since',
        ),
        migrations.RemoveField(
            model_name='historicalcontractstate',
            name='discounts_end_on',
        ),
    ]
