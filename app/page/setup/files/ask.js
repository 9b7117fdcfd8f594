// Asking the service what it makes of a file.
import { upload } from "../../api.js";

/** `choices` are the planner's answers: `column`, `table` and `direction` by key, and single values. */
function queryOf({ column = {}, table = {}, direction = {}, ...single }) {
  const pairs = (byKey, text = String) => Object.entries(byKey).map(([key, value]) => `${key}=${text(value)}`);
  const meaning = ({ name = "", unit }) => (unit ? `${name}:${unit}` : name);
  return { ...single, column: pairs(column, meaning), table: pairs(table), direction: pairs(direction) };
}

function bodyOf(file, line) {
  if (!line) return file;
  const form = new FormData();
  form.append("file", file);
  form.append("corridor", new Blob([JSON.stringify(line)]));
  return form;
}

/** A reading: the file and the choices, with `document` or `problems`, and the notes and tables of a preview. */
export async function readingOf(what, file, choices, line) {
  const reading = { what, file, choices, line, notes: [], tables: [], offers: [], problems: [] };
  try {
    if (what === "observations") {
      const { observations, notes } = await upload(what, file, { ...choices, as_written: "true" });
      return { ...reading, notes, document: observations };
    }
    const reply = await upload(`${what}/preview`, bodyOf(file, line), queryOf(choices));
    return { ...reading, ...reply, document: what === "timetable" ? reply.document?.timetable : reply.document };
  } catch (error) {
    return { ...reading, problems: error.errors?.length ? error.errors : [{ message: error.message }] };
  }
}

/** What tells whether a later file is laid out like this one. */
export const layoutOf = ({ tables }) =>
  tables.flatMap((table) => table.columns.map(({ key, header }) => `${key} ${header}`)).join("\n");
