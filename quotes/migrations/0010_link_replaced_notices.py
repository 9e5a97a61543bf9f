"""Have each issued notice name the one that it replaced, in whatever run that was."""

from django.db import migrations


def link(apps, schema_editor):
    notices = apps.get_model("quotes", "Notice").objects
    notices.exclude(corrects=None).update(corrects=None)
    issued = notices.filter(status="issued").order_by("document_id")
    last = {}
    for pk, contract, day in list(issued.values_list("pk", "contract", "effective_on")):
        if (contract, day) in last:
            notices.filter(pk=pk).update(corrects=last[contract, day])
        last[contract, day] = pk


class Migration(migrations.Migration):
    dependencies = [("quotes", "0009_record_what_was_told")]
    operations = [migrations.RunPython(link, migrations.RunPython.noop)]
