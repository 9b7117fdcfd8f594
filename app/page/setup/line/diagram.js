// The line as a track diagram, which follows every edit.
import { fill, h, hint } from "../../dom.js";
import { count, show, UNITS } from "../../words.js";
import { rowsOf } from "../draft/tree.js";
import { goTo } from "../form/marks.js";
import { live } from "../live.js";
import { MARGIN, placesOf, stripsOf } from "./strips.js";

const [MAIN, SECOND_MAIN, STRIP] = [40, 47, 108]; // from a strip's top, in pixels
const NAME_LETTERS = 13;

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return fill(element, ...children);
}

const text = (x, y, kind, content) => svg("text", { x, y, class: kind }, content);
const track = (d, kind = "") => svg("path", { d, class: `track ${kind}` });
const figure = (value) => (typeof value === "number" && Number.isFinite(value) ? show(value, "position") : "?");

/** `editor` holds the table of locations, whose current row is picked out. */
export function diagram(slot, editor) {
  const frame = h("div", { class: "diagram" });
  let width = 0;
  const read = () => [width, slot.value?.locations, slot.value?.double_track, slot.value?.closures];
  live(read, () => width > 0 && slot.value && drawing(slot, width), frame);
  new ResizeObserver(() => {
    width = Math.floor(frame.clientWidth);
    requestAnimationFrame(frame.refresh);
  }).observe(frame);
  editor.addEventListener("row", ({ detail }) => {
    if (frame.isConnected && detail.slot.path === slot.at("locations").path) pick(frame, detail.r);
  });
  const legend = live(
    () => [slot.value?.locations],
    () => hint(legendOf(slot.value ?? {})),
  );
  return h("figure", { class: "line" }, frame, legend);
}

function legendOf({ units, locations }) {
  const { distance, length } = UNITS[units] ?? UNITS.imperial;
  const differs = ({ milepost, position }) =>
    milepost && !(Math.abs(parseFloat(milepost.replace(/^\D+/, "")) - position) < 1);
  const posts = rowsOf(locations).some(differs)
    ? " The mileposts are labels: zones and options take positions, as in the table."
    : "";
  const scrolls = rowsOf(locations).length > 30 ? " Scroll it for the rest of the line." : "";
  return `Sidings in ${length}, sections in ${distance}, and mileposts under the names. Not to scale.${scrolls}${posts}`;
}

function pick(frame, row) {
  for (const place of frame.querySelectorAll(".place"))
    place.classList.toggle("picked", place.dataset.row === String(row));
  const [shown, box] = [frame.querySelector(".picked")?.getBoundingClientRect(), frame.getBoundingClientRect()];
  if (shown) frame.scrollTop += Math.min(0, shown.top - box.top) + Math.max(0, shown.bottom - box.bottom);
}

function drawing(slot, width) {
  const places = placesOf(slot.value);
  if (!places.length) return hint("The diagram is drawn as you give locations.");
  const units = UNITS[slot.value.units] ?? UNITS.imperial;
  const strips = stripsOf(places, width).map((strip, n) => {
    const sections = strip.slice(1).map((next, m) => section(strip[m], next, units));
    const marks = strip.map((place) => {
      const element = location(place, units);
      element.onclick = () => goTo(slot.at("locations", place.row).steps, "nearest");
      return element;
    });
    const goesOn = [
      n > 0 && track(`M8 ${MAIN}H${MARGIN}`, "on"),
      strip.at(-1).section && track(`M${strip.at(-1).x} ${MAIN}h${MARGIN - 8}`, "on"),
    ];
    return svg("g", { transform: `translate(0 ${n * STRIP})` }, goesOn, sections, marks);
  });
  const name = `Track diagram: ${count(places.length, "location")}, from ${places[0].id ?? "?"} to ${places.at(-1).id ?? "?"}. The table lists them.`;
  return svg("svg", { width, height: strips.length * STRIP, role: "img", "aria-label": name }, strips);
}

function section({ x, section: { length, isDouble, closures } }, next, units) {
  const middle = (x + next.x) / 2;
  const closed = closures.map(
    ({ start, end }) => `closed ${start?.text ?? start ?? "?"} to ${end?.text ?? end ?? "?"}`,
  );
  const kind = length > 0 ? "" : "wrong";
  const told = [
    `${figure(length)} ${units.distance}`,
    isDouble && "double track",
    ...closed,
    length <= 0 && "out of order",
  ];
  return svg(
    "g",
    { class: `section ${kind} ${isDouble ? "double" : ""}` },
    svg("title", {}, told.filter(Boolean).join(", ")),
    track(`M${x} ${MAIN}H${next.x}`),
    isDouble && track(`M${x} ${SECOND_MAIN}H${next.x}`),
    text(middle, SECOND_MAIN + 13, "distance", length <= 0 ? "out of order" : figure(Math.round(length * 100) / 100)),
    closed.length > 0 && track(`M${middle - 5} ${MAIN - 5}l10 10m0 -10l-10 10`, "closed"),
    closed.length > 0 && text(middle, MAIN - 9, "closed", "closed"),
  );
}

function location({ id = "?", x, row, yard, sidings, milepost, position }, units) {
  const lengths = rowsOf(sidings).map(({ length }) => (typeof length === "number" ? show(Math.round(length)) : "?"));
  const loop = (rise, reach, kind) =>
    track(`M${x - reach} ${MAIN}l${rise} ${-rise}H${x + reach - rise}l${rise} ${rise}`, kind);
  const isYard = yard === true;
  const rises = isYard ? [6, 12, 18] : [9, 18].slice(0, lengths.length);
  const above = isYard ? "Yard" : lengths.length > 2 ? `${lengths.length} sidings` : lengths.join(" · ");
  const post = milepost ?? figure(position);
  const told = [
    id,
    `milepost ${post}`,
    milepost && `position ${figure(position)}`,
    isYard && "yard",
    ...lengths.map((each) => `siding of ${each} ${units.length}`),
  ];
  const lines = wrapped(String(id));
  return svg(
    "g",
    { class: "place", "data-row": row },
    svg("title", {}, told.filter(Boolean).join(", ")),
    svg("rect", { x: x - 46, y: 2, width: 92, height: STRIP - 4, rx: 6 }),
    rises.map((rise) => loop(rise, 27, isYard ? "yard" : "siding")),
    above && text(x, MAIN - rises.at(-1) - 6, isYard ? "yard" : "siding", above),
    svg("circle", { cx: x, cy: MAIN, r: 3.5 }),
    lines.map((part, n) => text(x, 74 + 13 * n, "name", part)),
    text(x, 74 + 13 * lines.length, "post", shortened(post, 16)),
  );
}

const shortened = (name, most) => (name.length > most ? `${name.slice(0, most - 1)}…` : name);

/** On one line or two. */
function wrapped(name) {
  const most = name === name.toUpperCase() ? NAME_LETTERS - 2 : NAME_LETTERS;
  if (name.length <= most) return [name];
  const gap = Math.max(name.lastIndexOf(" ", most), name.lastIndexOf("-", most - 1) + 1);
  const cut = gap > 2 ? gap : most;
  return [name.slice(0, cut), shortened(name.slice(cut).trim(), most)];
}
