"""The two bases of every pydantic model."""

from pydantic import BaseModel, ConfigDict


class Options(BaseModel):
    """What a user writes in YAML. A field's docstring is its entry in the schema and the reference."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )


class Stored(BaseModel):
    """What goes to disk or down a pipe. New fields need a default, so that older files still open."""

    model_config = ConfigDict(frozen=True, extra="ignore", defer_build=True)
