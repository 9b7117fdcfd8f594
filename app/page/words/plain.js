// The service names fields, parameters and flags, as programs need. This says the same in the page's labels.
import { choiceName } from "./choices.js";
import { capitalised, isField, label, pathName } from "./labels.js";

// Descriptions give both systems' units. On the page, each box's label gives the one that holds.
const EITHER_UNIT = "(?:[Mm]iles or km|[Ff]eet or metres|mph or km/h|hp or kW|US tons or tonnes)";

const quoted = (text) => `“${text}”`;
const fieldName = (field) => quoted(pathName(field).replace(/ \([^)]*\)$/, ""));

// A feed's own columns, and the flags that are not a field's name.
const FEED = {
  shape_dist_traveled: "distance along the route",
  block_id: "block number",
  route_id: "route number",
  route_type: "type",
  stop_lat: "latitude",
  stop_lon: "longitude",
  "--no-overnight": `unticking ${fieldName("overnight")}`,
};

/** `column to "MP=Position:km"`, as the choice that a planner makes beside that column. */
function reading(what, given) {
  const choices = [...given.matchAll(/"(.*?)=([^="]*)"/g)];
  const heading = choices[0][1];
  const subject = /^(HEADER|SHEET)$/.test(heading) ? `that ${what}` : `the ${what} ${quoted(heading)}`;
  const ways = choices.map(([, , choice]) => {
    if (what === "direction") return `lead to ${choice}`;
    const [, name, unit] = /^([^:]*):?(.*)$/.exec(choice);
    if (name === "ignore") return "be left out";
    return ["be read", name && `as ${quoted(name)}`, unit && `in ${unit}`].filter(Boolean).join(" ");
  });
  return `${subject} to ${ways.join(" or to ")}`;
}

function named(word) {
  if (Object.hasOwn(FEED, word)) return FEED[word];
  const field = word.replace(/^--/, "").replaceAll("-", "_");
  const keys = field.match(/[a-z]\w*/g);
  if (!keys.every(isField)) return word;
  return fieldName(field.replace(/^(options\.)?rules\./, ""));
}

function code(text) {
  const choice = choiceName(text);
  if (choice !== text) return quoted(choice);
  return isField(text) ? fieldName(text) : plain(text);
}

// At each place in a text the first of these that matches is used, and what it gives is not looked at again.
const REWRITES = [
  [/\b(column|table|direction) to ("[^"=]*=[^"]*"(?: or "[^"=]*=[^"]*")*)/, reading],
  [/; or to :hours, :minutes or :days/, () => "; or in hours, minutes or days"],
  // Quotes hold the user's own text. An apostrophe opens none, and closes none inside a word.
  [/(?<![^\s([])('.*?'(?![\p{L}\p{N}])|".*?"|“.*?”)/, (text) => text],
  [/`([^`]+)`/, code],
  [/\b([Ss])et corridor to (?:it|the line)/, (s) => `${s === "S" ? "Load" : "load"} the line first`],
  [/\b([Ss]et) day to week/, (set) => `${set} ${fieldName("day")} to ${quoted(choiceName("week"))}`],
  [/\b([Ss]et) (sheet|day|dates|decimal|units|encoding) to\b/, (set, field) => `${set} ${fieldName(field)} to`],
  [/, such as wed\b/, () => ", such as Wednesday"],
  [/ \(rule \d+\)/, () => ""],
  [/\b([Rr])eplication(s?)\b/, (r, plural) => `${r}andom run${plural}`],
  [/\b(the|own|another) id\b/, (before) => `${before} name`],
  [new RegExp(`^(?:In )?${EITHER_UNIT}(?:\\. ?|; )|, in ${EITHER_UNIT}(?=[.,])`), () => ""],
  [/\b([Tt]he|no|both|out|Give) corridor\b/, (before) => `${before} line`],
  // The wording of the service's checks of JSON.
  [/^Field required\.$/, () => "It is needed."],
  [
    /^(?:Input|List|String|Dictionary) should (be a valid|be|have)/,
    (verb) => `It should ${verb.replace(" valid", "")}`,
  ],
  [/ after validation|, without quotes|, in quotes|, in \[ \]|, in \{ \}/, () => ""],
  [/(?<![\w-])siding-(\d+)(?![\w-])/, (number) => `siding ${number}`],
  [/\b(?:options\.)?previous_job_id or previous\b/, () => "a plan to start from"],
  [/, or have MEETPASS_\w+ raised/, () => ", or ask whoever runs this service to raise the limit"],
  [/ ?(?:See|Wait with) GET \/v1\/\S+\./, () => ""],
  [/(?<![\p{L}\p{N}_-])(--[a-z][a-z-]*)/, named],
  [/(?<![\p{L}\p{N}_.-])([a-z][a-z0-9]*(?:_[a-z0-9]+|\.[a-z][a-z0-9]*|\[\d+\])+)(?![\p{L}\p{N}_-])/, named],
];
const ANY = new RegExp(REWRITES.map(([pattern], n) => `(?<rewrite${n}>${pattern.source})`).join("|"), "gu");

export function plain(text) {
  if (typeof text !== "string") return text;
  return text.replace(ANY, (found, ...rest) => {
    const [at, groups] = [rest.at(-3), rest.at(-1)];
    const [pattern, rewrite] = REWRITES.find((_, n) => groups[`rewrite${n}`] !== undefined);
    const here = Object.assign(new RegExp(pattern.source, "uy"), { lastIndex: at });
    const said = rewrite(...here.exec(text).slice(1));
    const opensSentence = /(^|\. )$/.test(text.slice(0, at));
    return opensSentence && said !== found ? capitalised(said) : said;
  });
}

/** An equation fitted to simulated runs names their columns. One fitted to the user's own headings stays as it is. */
export function equationText(equation) {
  if (!equation.startsWith("delay_per_100 = ")) return equation;
  return equation.replace(/\b(delay_per_100|trains_per_day|passenger_trains|mix_percent)\b/g, (name) => label(name));
}

/** What a running job is doing. */
export function stageName(stage) {
  return capitalised(stage.replace(/^(\w+)(?= [\d.]+: )/, (varied) => choiceName(varied, "parameter")));
}
