// One strip of a string chart. Each is a view of its own, drawn when it comes near the window, so that a busy day
// costs no more to open or to zoom than a quiet one.
import { button, fill, h, hint, problems } from "../../dom.js";
import { draw } from "./draw.js";

const TALL_PX = 650;
// With more pieces of line than this, a canvas redraws about three times as fast as SVG, whose text can be selected.
const CROWDED = 1000;
const ZOOM_STEP = 0.6;
const CLOSE_UP_MS = 2 * 3600_000;
const CLOSE_UP_LOCATIONS = 24;

export class Strip {
  #drawing;
  #drawn = Promise.withResolvers();

  constructor(spec, number, signal) {
    const part = spec.vconcat[number];
    const { title, ...untitled } = spec;
    const { x, y } = part.layer[0].encoding;
    Object.assign(this, { signal, spec: { ...(number ? untitled : spec), vconcat: [part] } });
    // Each axis has its whole range, and the signal that holds the part in view.
    this.time = { whole: x.scale.domain, name: `zoom_${number}_time` };
    this.distance = { whole: y.scale.domain, name: `zoom_distance_${number}_position` };
    // The charts of an older release zoom in time alone.
    this.axes = part.layer[0].params.length > 1 ? [this.time, this.distance] : [this.time];

    this.chart = h("div", { class: "chart" }, hint("Drawing…"));
    this.chart.style.minHeight = `${part.height}px`;
    this.element = h("div", { class: "strip" }, this.#buttons(number), this.chart);
    // A wheel that always zoomed would leave no way to scroll past the chart.
    this.chart.addEventListener("wheel", (event) => event.ctrlKey || event.altKey || event.stopPropagation(), true);
    const show = () => this.view().catch((error) => signal.aborted || fill(this.chart, problems(error)));
    const near = new IntersectionObserver((seen) => seen.some((entry) => entry.isIntersecting) && show(), {
      rootMargin: "200px",
    });
    near.observe(this.chart);
    signal.addEventListener("abort", () => near.disconnect());
    if (!number) show();
  }

  async view() {
    const options = { renderer: this.#isCrowded() ? "canvas" : "svg", patch: (compiled) => this.#patched(compiled) };
    // Vega writes into its rows, so each view has a copy.
    this.#drawing ??= draw(this.chart, structuredClone(this.spec), this.signal, options);
    this.#drawn.resolve(await this.#drawing);
    return this.#drawing;
  }

  #isCrowded() {
    const [start, end] = this.time.whole;
    const shown = this.spec.datasets.trains.filter((train) => 1000 * train.end >= start && 1000 * train.start < end);
    return shown.reduce((pieces, train) => pieces + train.times.length, 0) > CROWDED;
  }

  /** A strip whose foot may be out of sight has the times at its head too. */
  #patched(compiled) {
    const [{ axes }] = compiled.marks;
    const clock = axes.find((axis) => axis.orient === "bottom" && axis.labels !== false);
    const offset = this.spec.datasets.moments.length ? 30 : 0;
    if (this.spec.vconcat[0].height > TALL_PX) axes.push({ ...clock, orient: "top", offset, domain: false });
    return compiled;
  }

  /** Shows the times that another strip shows, and its stretch of the line if they have the same line. */
  async follow(other) {
    const [mine, theirs] = [this, other].map(({ spec }) => spec.datasets.places.map((place) => place.position));
    const sameLine = mine[0] === theirs[0] && mine.at(-1) === theirs.at(-1);
    const leader = await other.#drawn.promise;
    for (const { name } of sameLine ? this.axes : [this.time])
      leader.addSignalListener(name, async () => {
        const view = await this.view();
        const range = leader.signal(name);
        if (JSON.stringify(view.signal(name)) !== JSON.stringify(range)) await view.signal(name, range).runAsync();
      });
  }

  holds(seconds) {
    const [start, end] = this.time.whole;
    return start <= 1000 * seconds && 1000 * seconds < end;
  }

  /** Zooms in on a ringed conflict, marks it, and brings it to the middle of the window. */
  async pick({ start, position }, conflict) {
    const { time, distance } = this;
    const share = Math.min(1, CLOSE_UP_LOCATIONS / this.spec.datasets.places.length);
    const [low, high] = around(position, share * extent(distance.whole), distance.whole);
    const view = await this.view();
    view.signal(time.name, around(1000 * start, Math.min(CLOSE_UP_MS, extent(time.whole) / 3), time.whole));
    await view.signal(distance.name, [low, high]).signal("chosen_conflict", conflict).runAsync();
    const { top, height } = this.chart.getBoundingClientRect();
    scrollBy(0, top + (height * (high - position)) / (high - low) - innerHeight / 2);
  }

  async unpick() {
    await (await this.#drawing)?.signal("chosen_conflict", 0).runAsync();
  }

  #buttons(number) {
    const changing = (axes, change) => async () => {
      const view = await this.view();
      for (const axis of axes) view.signal(axis.name, change((view.signal(axis.name) ?? axis.whole).map(Number), axis));
      await view.runAsync();
    };
    // Time goes on beyond a strip, but the line ends.
    const limits = (axis) => (axis === this.distance ? axis.whole : undefined);
    const zoom = (factor) =>
      changing(this.axes, (range, axis) => around(middle(range), factor * extent(range), limits(axis)));
    const pan = (axis, way) =>
      changing([axis], (range) => around(middle(range) + (way * extent(range)) / 4, extent(range), limits(axis)));
    const moves = {
      "Zoom in": zoom(ZOOM_STEP),
      "Zoom out": zoom(1 / ZOOM_STEP),
      Earlier: pan(this.time, -1),
      Later: pan(this.time, 1),
      ...(this.axes.length > 1 && { Up: pan(this.distance, 1), Down: pan(this.distance, -1) }),
      Reset: changing(this.axes, () => null),
    };
    return h(
      "div",
      { class: "actions", role: "group", "aria-label": `Zoom and move part ${number + 1} of the chart` },
      Object.entries(moves).map(([text, move]) => button(text, move)),
    );
  }
}

const extent = ([low, high]) => high - low;
const middle = ([low, high]) => (low + high) / 2;

/** A range of this length, as nearly centred as its limits allow. */
function around(centre, length, [low, high] = [-Infinity, Infinity]) {
  const start = Math.max(low, Math.min(centre - length / 2, high - length));
  return [start, Math.min(high, start + length)];
}
