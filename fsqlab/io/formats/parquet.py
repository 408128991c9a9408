"""Parquet, through pyarrow."""

import io
import json
from dataclasses import replace

from fsqlab.io.formats import frames
from fsqlab.io.formats.library import reading, require
from fsqlab.io.table import Table, as_text, check_size, check_width, quoted, some
from fsqlab.io.text.settings import stated_sampling


def recognises(data: bytes) -> bool:
    return data.startswith(b"PAR1") and data[4:5] < b" "


def load(data: bytes, decimal: str | None) -> Table:
    """The columns and any index, with the units and the rate that the metadata state."""
    parquet = require("pyarrow.parquet", "Parquet", "parquet")
    with reading("Parquet"):
        file = parquet.ParquetFile(io.BytesIO(data))
        schema = file.schema_arrow
        nested = [field.name for field in schema if field.type.num_fields]
        check_width(len(schema))
        check_size(file.metadata.num_rows * (len(schema) - len(nested)))
        flat = [name for name in schema.names if name not in nested]
        frame = file.read(flat, use_pandas_metadata=True).to_pandas(date_as_object=False)
        settings = {as_text(key): as_text(x) for key, x in (schema.metadata or {}).items()}
        settings |= json.loads(settings.get("PANDAS_ATTRS", "{}"))
    units = {
        x.name: as_text(unit)
        for x in schema
        for key, unit in (x.metadata or {}).items()
        if key in (b"unit", b"units")
    }
    columns = [replace(x, unit=x.unit or units.get(x.name, "")) for x in frames.load(frame, decimal).columns]
    caveat = f"the columns {some(map(quoted, nested))} hold a list in each row, and not one number"
    return Table(columns, sampling=stated_sampling(settings), caveat=caveat if nested else "")
