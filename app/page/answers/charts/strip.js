// One strip of a string chart. Each is a view of its own, drawn when it comes near the window, so that a busy day
// costs no more to open or to zoom than a quiet one.
import { button, fill, h, hint, problems } from "../../dom.js";
import { draw } from "./draw.js";

const TALL_PX = 650;
const CLOSE_UP_MS = 2 * 3600_000;
const CLOSE_UP_LOCATIONS = 24;

export class Strip {
  #drawing;
  #drawn = Promise.withResolvers();

  constructor(spec, number, signal) {
    const part = spec.vconcat[number];
    const { title, ...untitled } = spec;
    Object.assign(this, { number, signal, spec: { ...(number ? untitled : spec), vconcat: [part] } });
    this.axes = part.layer[0].encoding;
    this.chart = h("div", { class: "chart" }, hint("Drawing…"));
    this.chart.style.minHeight = `${part.height}px`;
    this.element = h("div", { class: "strip" }, this.#buttons(), this.chart);
    // A wheel that always zoomed would leave no way to scroll past the chart.
    this.chart.addEventListener("wheel", (event) => event.ctrlKey || event.altKey || event.stopPropagation(), true);
    const report = (error) => signal.aborted || fill(this.chart, problems(error));
    const near = new IntersectionObserver(
      (seen) => seen.some((entry) => entry.isIntersecting) && this.view().catch(report),
      { rootMargin: "200px" },
    );
    near.observe(this.chart);
    signal.addEventListener("abort", () => near.disconnect());
    if (!number) this.view().catch(report);
  }

  async view() {
    // Vega writes into its rows, so each view has a copy.
    this.#drawing ??= draw(this.chart, structuredClone(this.spec), this.signal, (all) => this.#patched(all));
    this.#drawn.resolve(await this.#drawing);
    return this.#drawing;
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
  follow(other) {
    const sameLine = String(this.axes.y.scale.domain) === String(other.axes.y.scale.domain);
    other.#drawn.promise.then((leader) => {
      for (const name of this.zooms.slice(0, sameLine ? 2 : 1))
        leader.addSignalListener(name, async () => {
          const view = await this.view();
          const range = leader.signal(name);
          if (JSON.stringify(view.signal(name)) !== JSON.stringify(range)) await view.signal(name, range).runAsync();
        });
    });
  }

  holds(seconds) {
    const [start, end] = this.axes.x.scale.domain;
    return start <= 1000 * seconds && 1000 * seconds < end;
  }

  /** The signals that hold what is in view: a range of times, and one of positions. */
  get zooms() {
    return [`zoom_${this.number}_time`, `zoom_distance_${this.number}_position`];
  }

  /** Zooms in on a ringed conflict, and marks it. */
  async pick({ start, position }, conflict) {
    const [time, distance] = this.zooms;
    const length = Math.min(CLOSE_UP_MS, extent(this.axes.x.scale.domain) / 3);
    const share = CLOSE_UP_LOCATIONS / this.spec.datasets.places.length;
    const line = this.axes.y.scale.domain;
    const view = await this.view();
    view.signal(time, around(1000 * start, length, this.axes.x.scale.domain));
    view.signal(distance, around(position, Math.min(1, share) * extent(line), line));
    await view.signal("chosen_conflict", conflict).runAsync();
    this.chart.querySelector("[aria-label='The chosen conflict']")?.scrollIntoView({ block: "center" });
  }

  async unpick() {
    await (await this.#drawing)?.signal("chosen_conflict", 0).runAsync();
  }

  /** Buttons do what the wheel and a drag do, by sending the chart those events. */
  #buttons() {
    const sending = (send) => async () => {
      await this.view();
      const area = this.chart.querySelector("g.role-scope > g > path.background");
      const { left, top, width, height } = area.getBoundingClientRect();
      const at = { bubbles: true, cancelable: true, clientX: left + width / 2, clientY: top + height / 2 };
      for (const event of send(at, width, height)) area.dispatchEvent(event);
    };
    const zoom = (deltaY) => sending((at) => [new WheelEvent("wheel", { ...at, deltaY, ctrlKey: true })]);
    const pan = (right, up) =>
      sending((at, width, height) => {
        const to = { ...at, clientX: at.clientX - (right * width) / 4, clientY: at.clientY + (up * height) / 4 };
        return [
          new PointerEvent("pointerdown", at),
          new PointerEvent("pointermove", to),
          new PointerEvent("pointerup", to),
        ];
      });
    const moves = {
      "Zoom in": zoom(-500),
      "Zoom out": zoom(500),
      Earlier: pan(-1, 0),
      Later: pan(1, 0),
      Up: pan(0, 1),
      Down: pan(0, -1),
      Reset: sending((at) => [new MouseEvent("dblclick", at)]),
    };
    return h(
      "div",
      { class: "actions", role: "group", "aria-label": `Zoom and move part ${this.number + 1} of the chart` },
      Object.entries(moves).map(([text, move]) => button(text, move)),
    );
  }
}

const extent = ([low, high]) => high - low;

/** A range of this length, as nearly centred on `middle` as its limits allow. */
function around(middle, length, [low, high]) {
  const start = Math.max(low, Math.min(middle - length / 2, high - length));
  return [start, start + length];
}
