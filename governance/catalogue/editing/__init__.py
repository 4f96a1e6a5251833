"""The form in which a definition is edited. It is generated from the schema, so a new block needs no code here."""

from governance.catalogue.editing.editor import DefinitionEditor
from governance.catalogue.editing.starting import TEMPLATES, Template, copy_of

__all__ = ["TEMPLATES", "DefinitionEditor", "Template", "copy_of"]
