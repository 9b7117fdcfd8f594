// Where each location lies in the track diagram. A long line is cut into strips, one under another, like a track chart.
import { isEmpty, rowsOf } from "../draft/tree.js";

export const MARGIN = 52;
const LEAST_GAP = 96;

const covered = (places, stretches) => {
  const numbers = new Map(places.map(({ id }, n) => [id, n]));
  const ends = rowsOf(stretches).map((stretch) => [stretch, numbers.get(stretch?.from), numbers.get(stretch?.to)]);
  return (n) => ends.filter(([, a, b]) => Math.min(a, b) <= n && n < Math.max(a, b)).map(([stretch]) => stretch);
};

/** The locations, each with its `row` in the table and the section that follows it. */
export function placesOf(line) {
  const places = rowsOf(line.locations).flatMap((location, row) => (isEmpty(location) ? [] : [{ ...location, row }]));
  const [doubles, closures] = [covered(places, line.double_track), covered(places, line.closures)];
  const steps = places.slice(1).map((next, n) => next.position - places[n].position);
  const sense = Math.sign(steps.reduce((sum, step) => sum + (Math.sign(step) || 0), 0)) || 1;
  return places.map((place, n) => ({
    ...place,
    section: n < steps.length && { length: steps[n] * sense, isDouble: doubles(n).length > 0, closures: closures(n) },
  }));
}

/** Each strip begins with the location that ends the one before. Longer sections get more of the spare room. */
export function stripsOf(places, width) {
  const room = width - 2 * MARGIN;
  const sections = Math.max(1, places.length - 1);
  const count = Math.ceil(sections / Math.max(1, Math.floor(room / LEAST_GAP)));
  const each = Math.ceil(sections / count);
  const strips = Array.from({ length: count }, (_, n) => places.slice(n * each, (n + 1) * each + 1));
  const lengthOf = ({ section }) => (section?.length > 0 ? section.length : 0);
  const spare = (strip) =>
    (room - (strip.length - 1) * LEAST_GAP) / strip.slice(0, -1).reduce((sum, place) => sum + lengthOf(place), 1e-9);
  const scale = Math.max(0, Math.min(...strips.map(spare)));
  return strips.map((strip) => {
    let x = MARGIN;
    return strip.map((place, n) => ({ ...place, x: (x += n && LEAST_GAP + scale * lengthOf(strip[n - 1])) }));
  });
}
