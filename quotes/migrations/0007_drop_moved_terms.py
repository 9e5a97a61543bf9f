from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("quotes", "0006_move_terms_into_variants")]
    operations = [
        migrations.RemoveField(model_name="offer", name="statement"),
        migrations.RemoveField(model_name="offer", name="terms"),
    ]
