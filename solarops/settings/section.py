from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A table of solarops.toml. Unknown keys are errors, so a typing slip cannot pass unseen."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)
