"""What in a later OpenAPI document would break a client of an earlier one."""

LEAST = ("minimum", "exclusiveMinimum", "minLength", "minItems")
MOST = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")


class Comparison:
    def __init__(self, old, new):
        self.old, self.new, self.known = old, new, {}

    def breaks(self):
        for path, operations in self.old["paths"].items():
            for method, old in operations.items():
                new = self.new["paths"].get(path, {}).get(method)
                faults = self._operation(old, new) if new else ["is gone"]
                yield from (f"{method} {path} {fault}" for fault in faults)

    def _operation(self, old, new):
        if old["operationId"] != new["operationId"]:  # generated clients name their methods by it
            yield "is renamed"
        yield from self._schema(_parameters(old), _parameters(new), sent=True)
        yield from self._content(old.get("requestBody", {}), new.get("requestBody", {}), sent=True)
        for status, reply in old["responses"].items():
            yield from self._content(reply, new["responses"].get(status, {}), sent=False)

    def _content(self, old, new, sent):
        for media_type, content in old.get("content", {}).items():
            if media_type not in new.get("content", {}):
                yield f"{media_type} is gone"
            elif content.get("schema"):
                yield from self._schema(content["schema"], new["content"][media_type]["schema"], sent)

    def _schema(self, old, new, sent):
        """What a client sent must still be taken. What it gets must be of a form that it knew."""
        key = id(old), id(new), sent
        if key not in self.known:
            olds, news = _choices(self.old, old), _choices(self.new, new)
            if sent:
                tries = [[list(self._one(each, other, sent)) for other in news] for each in olds]
            else:
                tries = [[list(self._one(other, each, sent)) for other in olds] for each in news]
            # The schemas are kept, so that their ids are not used again.
            self.known[key] = old, new, [fault for faults in tries for fault in min(faults, key=len)]
        return self.known[key][2]

    def _one(self, old, new, sent):
        if old.get("type") != new.get("type") and "type" in (new if sent else old):
            yield "has another type"
        for name, field in old.get("properties", {}).items():
            faults = ["is gone"]
            if name in new.get("properties", {}):
                faults = self._schema(field, new["properties"][name], sent)
            yield from (f"{name}: {fault}" for fault in faults)
        if "items" in old and "items" in new:
            yield from self._schema(old["items"], new["items"], sent)
        needed, now_needed = set(old.get("required", [])), set(new.get("required", []))
        if not sent:
            yield from (f"{name}: may now be missing" for name in needed - now_needed)
            return
        yield from (f"{name}: is now required" for name in now_needed - needed)
        if _values(new) and not (_values(old) and _values(old) <= _values(new)):
            yield "takes fewer values"
        shared = old.keys() & new.keys()
        yield from (f"has a higher {name}" for name in shared.intersection(LEAST) if new[name] > old[name])
        yield from (f"has a lower {name}" for name in shared.intersection(MOST) if new[name] < old[name])


def _values(schema):
    return {schema["const"]} if "const" in schema else set(schema.get("enum", []))


def _parameters(operation):
    listed = operation.get("parameters", [])
    required = [each["name"] for each in listed if each["required"]]
    # A parameter that may now be repeated is sent just as it was.
    schemas = {each["name"]: each["schema"].get("items", each["schema"]) for each in listed}
    return {"properties": schemas, "required": required}


def _choices(spec, schema):
    if "$ref" in schema:
        return _choices(spec, spec["components"]["schemas"][schema["$ref"].rpartition("/")[2]])
    options = schema.get("anyOf") or schema.get("oneOf")
    return [choice for option in options for choice in _choices(spec, option)] if options else [schema]
