// The kinds and their fields, from the service's own OpenAPI document: a new kind needs no change to the page.
import { ask } from "../../api.js";

/** Checking a timetable is asked like any other question, though it makes no job. */
export const CHECK = "check";
let schemas, kinds;

export async function loadKinds() {
  if (!kinds) {
    schemas = (await ask("openapi.json")).components.schemas;
    const bodies = Object.keys(schemas).filter((name) => name.endsWith("RequestBody"));
    kinds = new Map(bodies.map((name) => [schemas[name].properties.kind.const, schemas[name]]));
    kinds.set(CHECK, schemas.CheckRequest);
  }
  return kinds;
}

/** A schema with its reference followed and its null alternative dropped. `name` is that of the reference. */
export function resolve({ $ref, anyOf, ...own }) {
  if ($ref) {
    const name = $ref.split("/").pop();
    return { ...schemas[name], name: name.replace(/-Input$/, ""), ...own };
  }
  const choices = anyOf?.filter((choice) => choice.type !== "null").map(resolve);
  if (!choices) return own;
  return choices.length === 1 ? { ...choices[0], ...own } : { ...own, choices };
}

export function fieldsOf(schema) {
  return Object.entries(schema.properties).map(([key, property]) => ({
    key,
    schema: resolve(property),
    required: Boolean(schema.required?.includes(key)),
  }));
}

export const schemaOf = (parent, key) => resolve(parent.properties[key]);
export const itemsOf = (schema) => (schema.type === "array" ? resolve(schema.items ?? {}) : undefined);
export const isSingle = (schema) => ["string", "number", "integer", "boolean"].includes(schema?.type);
/** One value or a short list of them. */
export const fitsABox = (schema) => isSingle(schema) || isSingle(itemsOf(schema));
export const isDocument = (schema) => ["Corridor", "Traffic"].includes(schema.name);
