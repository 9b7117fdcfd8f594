// How the best cost and the bound have closed in on each other.
import { draw } from "./draw.js";
import { h, hint } from "../../dom.js";

const SERIES = { objective: "Best plan found", bound: "Lower bound" };
const ABOUT =
  "The lower bound is a cost that no plan can beat. The space between the lines is the gap: the most that a better " +
  "plan could save. When they meet, the plan is proven best.";
const SPEC = {
  width: 720,
  height: 170,
  data: { name: "points" },
  mark: { type: "line", interpolate: "step-after" },
  encoding: {
    x: { field: "seconds", type: "quantitative", title: "Seconds", axis: { tickCount: 8 } },
    y: { field: "cost", type: "quantitative", title: "Cost", axis: { tickCount: 5 } },
    tooltip: [
      { field: "series", title: "Line" },
      { field: "seconds", title: "Seconds", format: ".1f" },
      { field: "cost", title: "Cost", format: ",.2~f" },
    ],
    color: {
      field: "series",
      legend: { title: null },
      scale: { domain: Object.values(SERIES), range: ["#0072B2", "#D55E00"] },
    },
  },
  config: { axis: { gridColor: "#eeeeee", titleFontWeight: "normal", labelFontSize: 11, titleFontSize: 12 } },
};

/** `update` takes the history, and how long the job has run so that the lines reach the present. */
export function convergence(signal) {
  const chart = h("div", { class: "chart" });
  const element = h("div", { "data-chart": "convergence", hidden: true }, chart, hint(ABOUT));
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
    const view = await (drawing ??= draw(chart, { ...SPEC, datasets: { points: rows } }, signal));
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
