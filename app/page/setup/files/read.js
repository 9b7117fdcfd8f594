// Reading a file, and reading again the files that depend on it.
import { label } from "../../words.js";
import { change, commitTyping, news, track } from "../draft/changes.js";
import { withoutRenames } from "../draft/names.js";
import { line, root, timetable, traffic } from "../draft/slot.js";
import { isEmpty, put, same } from "../draft/tree.js";
import { CHECK } from "../form/schema.js";
import { refresh } from "../live.js";
import { layoutOf, readingOf } from "./ask.js";
import { isOwn, receive } from "./receive.js";

// What must agree when one working timetable gives both the trains and the timetable.
const SHARED = ["day", "dates", "decimal", "encoding", "sheet", "column"];
const sharing = (given, own = {}) => SHARED.reduce((choices, key) => put(choices, [key], given[key]), own);
// The columns by which a sheet is known for a line or for trains, even if it is refused.
const TELLTALES = { corridor: ["Location", "Position"], traffic: ["Train", "Earliest departure"] };
let queue = Promise.resolve();
/** The paths of the documents that are being read. */
export const busy = [];
export const latestReading = (slot) => slot.source.refused ?? slot.source.reading;

/** One at a time, since each may need what the one before gave. One Undo takes back all that a task does. */
export function inTurn(slot, task) {
  let amend = false;
  function apply(edit) {
    commitTyping();
    change(edit, { amend });
    amend = true;
  }
  function end() {
    busy.splice(busy.indexOf(slot.path), 1);
    refresh();
  }
  busy.push(slot.path);
  refresh();
  const done = queue.then(() => task(apply)).finally(end);
  queue = done.catch(() => {});
  return track(done);
}

/** An example's line is about to be taken out, and must not refuse the planner's trains. */
function lineFor(slot, what) {
  const isWanted = ["traffic", "timetable"].includes(what) && !(slot.steps.length === 1 && line.source.example);
  const locations = line.value?.locations?.filter((location) => !isEmpty(location));
  return isWanted && locations?.length > 1 ? { ...line.value, locations } : undefined;
}

const readNew = (slot, what, file, choices = {}) => readingOf(what, file, choices, lineFor(slot, what));

async function readAgain(slot, apply, choices) {
  const { what, file, layout, choices: earlier } = latestReading(slot);
  const isAgain = file === slot.source.reading?.file;
  // The file still calls locations what they were called then.
  const itsLine = withoutRenames(lineFor(slot, what), isAgain ? slot.source.renames : []);
  const reading = await readingOf(what, file, choices ?? earlier, itsLine);
  apply(() => receive(slot, { ...reading, layout }, isAgain));
}

export const take = (slot, what, chosen) =>
  inTurn(slot, async (apply) => {
    // A copy, since a file that is saved again can no longer be read.
    const file = new File([await chosen.arrayBuffer()], chosen.name);
    const earlier = latestReading(slot);
    let reading = await readNew(slot, what, file);
    const layout = layoutOf(reading);
    const wasCorrected = Object.values(earlier?.choices ?? {}).some((choice) => choice && !isEmpty(choice));
    const isLaidOutAlike = layout && layout === earlier?.layout;
    if (wasCorrected && isLaidOutAlike) reading = await readNew(slot, what, file, earlier.choices);
    const fate = isLaidOutAlike ? "were used for this file too" : "were not used, since this file has other columns";
    if (wasCorrected) reading.notes.unshift(`Your choices on how to read ${earlier.file.name} ${fate}.`);
    apply(() => receive(slot, { ...reading, layout }));
    await spread(slot, earlier?.file, apply);
  });

/** `adjust(choices)` gives the new ones. */
export const correct = (slot, adjust = (choices) => choices) =>
  inTurn(slot, async (apply) => {
    const { file, choices } = latestReading(slot);
    await readAgain(slot, apply, adjust(choices));
    const twin = slot === traffic ? timetable : slot === timetable && traffic;
    if (twin && latestReading(twin)?.file === file) {
      const agreed = sharing(latestReading(slot).choices, latestReading(twin).choices);
      if (!same(agreed, latestReading(twin).choices)) await readAgain(twin, apply, agreed);
    }
    if (slot === line) await readOnLine(apply);
  });

/** Trains are placed by the line, so a new line may place them otherwise. */
export async function readOnLine(apply, except) {
  for (const slot of line.source.refused ? [] : [traffic, timetable]) {
    const reading = latestReading(slot);
    if (reading?.file.size && reading.file !== except) await readAgain(slot, apply);
  }
}

/** One workbook may hold both the line and the trains, and one working timetable both the trains and their times. */
async function spread(slot, earlierFile, apply) {
  const { file, tables, document } = latestReading(slot);
  const wasFromHere = (other) => earlierFile && latestReading(other)?.file === earlierFile;
  const isFree = (other) => !isOwn(other) || wasFromHere(other);
  const hasOtherSheets = tables.length > 1 && (!document || tables.some((table) => !table.name));
  if (slot === traffic && hasOtherSheets && isFree(line) && (await alsoAs(line, "corridor", file, apply))) {
    const { told = [] } = traffic.source;
    await readAgain(traffic, apply);
    const all = [...new Set([...told, ...(traffic.source.told ?? [])])];
    apply(() => (traffic.source = { ...traffic.source, told: all }));
  }
  if (slot === line && hasOtherSheets && isFree(traffic)) await alsoAs(traffic, "traffic", file, apply);
  if (slot === line) await readOnLine(apply, file);
  // Trains that the present line has refused are of no use in checking this timetable.
  const needsTrains = (isFree(traffic) && !traffic.source.job) || traffic.source.refused;
  if (slot === timetable && document && needsTrains) await alsoAs(traffic, "traffic", file, apply);
  const wantsTimes = root.value.kind === CHECK || timetable.source.reading;
  if (slot === traffic && wantsTimes && isFree(timetable)) await timesOfTrains(apply);
}

async function alsoAs(slot, what, file, apply, choices) {
  const reading = await readNew(slot, what, file, choices);
  const isThere = ({ columns }) => TELLTALES[what]?.every((name) => columns.some((column) => column.name === name));
  if (!reading.document && !reading.tables.some(isThere)) return false;
  apply(() => receive(slot, { ...reading, layout: layoutOf(reading) }));
  news.said = `${file.name} also gave the ${slot === traffic ? "trains" : label(what).toLowerCase()}.`;
  return true;
}

function timesOfTrains(apply) {
  const { file, choices } = traffic.source.reading ?? {};
  return file?.size > 0 && alsoAs(timetable, "timetable", file, apply, sharing(choices));
}

/** For a check, when the trains came from a working timetable. */
export const takeTimesOfTrains = () => inTurn(timetable, timesOfTrains);
