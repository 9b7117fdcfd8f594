// How the best cost and the bound have closed in on each other.
import { draw } from "./draw.js";
import { h } from "../../dom.js";

const SERIES = { objective: "Best plan", bound: "Lower bound" };
const SPEC = {
  width: 720,
  height: 170,
  data: { name: "points" },
  mark: { type: "line", interpolate: "step-after", tooltip: true },
  encoding: {
    x: { field: "seconds", type: "quantitative", title: "Seconds", axis: { tickCount: 8 } },
    y: { field: "cost", type: "quantitative", title: "Cost", axis: { tickCount: 5 } },
    color: { field: "series", title: null, scale: { domain: Object.values(SERIES), range: ["#0072B2", "#D55E00"] } },
  },
  config: { axis: { gridColor: "#eeeeee", titleFontWeight: "normal", labelFontSize: 11, titleFontSize: 12 } },
};

/** `update` takes the history, and how long the job has run so that the lines reach the present. */
export function convergence(signal) {
  const element = h("div", { class: "chart", "data-chart": "convergence", hidden: true });
  let drawing;
  async function update(points, elapsed = 0) {
    const last = points.at(-1);
    const reached = last ? [...points, { ...last, elapsed_s: Math.max(elapsed, last.elapsed_s) }] : [];
    const rows = reached.flatMap((point) =>
      Object.entries(SERIES)
        .filter(([field]) => point[field] != null)
        .map(([field, series]) => ({ seconds: point.elapsed_s, cost: point[field], series })),
    );
    if (!rows.length) return;
    element.hidden = false;
    const view = await (drawing ??= draw(element, { ...SPEC, datasets: { points: rows } }, signal));
    await view
      .data(
        "points",
        rows.map((row) => ({ ...row })),
      )
      .resize()
      .runAsync();
  }
  return { element, update };
}
