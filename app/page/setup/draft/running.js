// A train's running times are one a section, so they must follow when a location is added to the line or removed.
import { line, options, root, traffic } from "./slot.js";
import { mapped, put, rowsOf } from "./tree.js";

/** The last whole list of locations, which is the one that the times are for. */
const timedOn = root.at("timedOn", "locations");

export function followLine() {
  const before = timedOn.value;
  const locations = rowsOf(line.value?.locations).filter((location) => Object.keys(location ?? {}).length);
  if (!isWhole(locations) || (before && sameStations(before, locations))) return;
  timedOn.value = locations;
  if (!before) return;
  const follow = (document) =>
    document?.trains
      ? put(
          document,
          ["trains"],
          mapped(document.trains, (t) => retimed(t, before, locations)),
        )
      : document;
  traffic.value = follow(traffic.value);
  if (traffic.source.base) traffic.source = { ...traffic.source, base: follow(traffic.source.base) };
  const scenarios = options.at("scenarios");
  scenarios.value = mapped(scenarios.value, (scenario) => put(scenario, ["traffic"], follow(scenario.traffic)));
}

/** For trains that come with their line. */
export const forgetLine = () => (timedOn.value = undefined);

const sameStations = (a, b) =>
  a.length === b.length && a.every((one, n) => one.id === b[n].id && one.position === b[n].position);

function isWhole(locations) {
  const named = locations.every(({ id, position }) => typeof id === "string" && typeof position === "number");
  const senses = new Set(locations.slice(1).map(({ position }, n) => Math.sign(position - locations[n].position)));
  return (
    named && senses.size === 1 && !senses.has(0) && new Set(locations.map(({ id }) => id)).size === locations.length
  );
}

function route(locations, { origin, destination }) {
  const [from, to] = [origin, destination].map((name) => locations.findIndex(({ id }) => id === name));
  if (from < 0 || to < 0) return [];
  return from < to ? locations.slice(from, to + 1) : locations.slice(to, from + 1).reverse();
}

/** It passes the locations that remain when it did, and runs at a steady speed past new ones. */
function retimed(train, before, after) {
  const times = train?.running_times_s;
  if (!Array.isArray(times)) return train;
  const [old, now] = [route(before, train), route(after, train)];
  if (old.length !== times.length + 1 || !now.length) return train;
  if (old.length === now.length && old.every(({ id }, n) => id === now[n].id)) return train;
  let total = 0;
  const passes = new Map(old.map(({ id }, n) => [id, (total += times[n - 1] ?? 0)]));
  const at = now.map(({ id, position }, n) => {
    if (passes.has(id)) return passes.get(id);
    const last = now.findLast((other, m) => m < n && passes.has(other.id));
    const next = now.find((other, m) => m > n && passes.has(other.id));
    const share = (position - last.position) / (next.position - last.position);
    return passes.get(last.id) + Math.round(share * (passes.get(next.id) - passes.get(last.id)));
  });
  return { ...train, running_times_s: at.slice(1).map((time, n) => Number((time - at[n]).toFixed(6))) };
}
