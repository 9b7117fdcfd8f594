// Controls for single values and for short lists of them.
import { h, select } from "../dom.js";
import { isSingle, resolve } from "./schema.js";
import { show } from "../words.js";

// Fields that name something in the corridor or traffic, and the <datalist> that offers those names.
const OFFERS = [
  [/^(location|from|to|origin|destination)$/, "locations"],
  [/(^|_)type$/, "types"],
  [/^train$/, "trains"],
  [/^response$/, "columns"],
];

/** What is not plainly a number is sent as typed, for the service to refuse by name. */
export function toNumber(text) {
  const digits = /^-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/.test(text) ? text.replaceAll(",", "") : text;
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/i.test(digits) ? Number(digits) : text;
}

const fromText = (schema, text) => (["number", "integer", undefined].includes(schema.type) ? toNumber(text) : text);

function textBox(slot, text, parse, attributes = {}, tag = "input") {
  const box = h(tag, { autocomplete: "off", spellcheck: "false", ...attributes });
  box.value = text;
  box.oninput = () => (slot.value = box.value.trim() ? parse(box.value.trim()) : undefined);
  return box;
}

function choice(schema, slot) {
  const values = schema.enum ?? [true, false];
  const blank = schema.default == null ? "" : `${show(schema.default)} (default)`;
  const options = [["", blank], ...values.map((value, n) => [String(n), show(value)])];
  return select(options, String(values.indexOf(slot.value)), (n) => (slot.value = values[n]));
}

export function singleInput(schema, slot) {
  if (schema.enum || schema.type === "boolean") return choice(schema, slot);
  return textBox(slot, slot.value ?? "", (text) => fromText(schema, text), {
    placeholder: schema.default ?? (schema.examples && "HH:MM"),
    list: OFFERS.find(([pattern]) => pattern.test(slot.key))?.[1],
  });
}

// A comma may mark thousands, or be part of a name.
function splitList(items, text) {
  const parts = text.split(items.type === "string" && !items.enum ? ";" : /;|,?\s+/);
  return parts
    .map((part) => part.trim())
    .filter(Boolean)
    .map((part) => fromText(items, part));
}

function parseJson(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** [control, what to say about filling it in], for anything that fits one box. */
export function input(schema, slot) {
  const { value } = slot;
  if (isSingle(schema)) return [singleInput(schema, slot)];
  const items = schema.type === "array" && resolve(schema.items ?? {});
  if (items && isSingle(items)) {
    const box = textBox(slot, value?.join?.("; ") ?? "", (text) => splitList(items, text), {
      placeholder: schema.default?.join("; "),
    });
    return [box, items.enum ? `Any of: ${items.enum.join("; ")}.` : "Put semicolons between values."];
  }
  if (items?.type === "array") {
    const cells = resolve(items.items);
    const parse = (text) => text.split(/\n+/).map((row) => splitList(cells, row));
    const text = value?.map?.((row) => [row].flat().join("; ")).join("\n") ?? "";
    return [
      textBox(slot, text, parse, { rows: 5, wrap: "off" }, "textarea"),
      "One row a line, as pasted from a spreadsheet.",
    ];
  }
  const names = schema.choices?.flatMap((each) => each.enum ?? []);
  const text = typeof value === "object" ? JSON.stringify(value) : (value ?? "");
  const about = names?.length ? `One of ${names.join(", ")}, or a JSON object.` : "As JSON.";
  return [textBox(slot, text, parseJson, { placeholder: typeof schema.default === "string" && schema.default }), about];
}
