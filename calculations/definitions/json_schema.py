"""The JSON Schema of a definition file, with which an editor can check and complete one."""

from typing import Any

from calculations.definitions.files import Envelope
from calculations.definitions.schema import Rulebook


def json_schema() -> dict[str, Any]:
    schema, envelope = Rulebook.model_json_schema(), Envelope.model_json_schema()
    schema["$defs"] |= envelope["$defs"]
    schema["properties"] = envelope["properties"] | schema["properties"]
    schema["required"] += envelope["required"]
    variant = {
        "description": "An index that has the rules of another in this file, with some changes.",
        "type": "object",
        "properties": {
            "like": {"type": "string", "description": "The code of an index further up in this file."},
            **{name: {} for name in schema["$defs"]["IndexRules"]["properties"]},
        },
        "required": ["like", "name"],
        "additionalProperties": False,
    }
    schema["properties"]["indices"]["additionalProperties"] = {"anyOf": [{"$ref": "#/$defs/IndexRules"}, variant]}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "indexsite definition"}
