"""A table as a file for the browser."""

from io import BytesIO

from django.http import FileResponse

from pricing.common.spreadsheets.writer import Rows, write_csv, write_xlsx


def table_response(rows: Rows, *, name: str, extension: str) -> FileResponse:
    content = write_xlsx(rows, title=name) if extension == "xlsx" else write_csv(rows)
    return FileResponse(BytesIO(content), as_attachment=True, filename=f"{name}.{extension}")
