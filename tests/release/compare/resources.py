"""The API's resources, as the released OpenAPI document describes them."""

import re
from dataclasses import dataclass

API = "/api/v0"


@dataclass
class Resource:
    name: str
    # Schemas by field: of a record, and of the bodies of POST and PATCH.
    fields: dict
    bodies: dict
    relations: list
    methods: set

    @property
    def path(self):
        return f"{API}/{self.name}"


def resources_in(document):
    def properties(part):
        schema = part["content"]["application/json"]["schema"]
        name = schema.get("items", schema)["$ref"].rpartition("/")[2]
        return document["components"]["schemas"][name]["properties"]

    for path, operations in document["paths"].items():
        if re.fullmatch(r"/\w+", path):
            listing = operations["get"]
            offered = document["paths"].get(f"{path}/{{id}}", {}) | operations
            embeds = [each for each in listing["parameters"] if each["name"] == "embed"]
            yield Resource(
                path[1:],
                properties(listing["responses"]["200"]),
                {
                    method.upper(): properties(offered[method]["requestBody"])
                    for method in ("post", "patch")
                    if method in offered
                },
                re.findall(r"`(\w+)`", embeds[0]["description"]) if embeds else [],
                {method.upper() for method in offered},
            )


def type_of(schema):
    """Its type when it is not null."""
    return schema["type"][0] if isinstance(schema["type"], list) else schema["type"]
